#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "io/hdf5/hdf5_handle.hpp"
#include "store/job_set.hpp"

// The few things that the store asks of HDF5.
namespace cwswarm {

enum class StoredType { real, integer, mark, count, tally, checksum, text };

/// The bytes of one value, for any type but text.
constexpr std::size_t value_bytes(StoredType type) {
  if (type == StoredType::mark) return 1;
  if (type == StoredType::count) return 2;
  return type == StoredType::tally ? 4 : 8;
}

/// What a failed call throws: InputError while reading a file, RunError while writing one.
struct Hdf5Failure {
  std::string file;
  bool writing = false;

  [[noreturn]] void operator()(const std::string& item) const;
};

class StoredDataset {
 public:
  StoredDataset(Hdf5Handle handle, std::string path, Hdf5Failure fail);

  [[nodiscard]] std::uint64_t rows() const { return rows_; }
  [[nodiscard]] std::size_t width() const { return width_; }  ///< 0 without a second axis
  [[nodiscard]] StoredType type() const;
  [[nodiscard]] std::string units() const;

  /// Whether it is of exactly this type, and lies in one piece at a fixed place in the file, so
  /// that writing to it changes no metadata.
  [[nodiscard]] bool is_plain(StoredType type) const;
  [[nodiscard]] std::uint64_t offset() const;  ///< of its first value in the file

  /// T is double, std::uint64_t or std::uint16_t; HDF5 converts.
  template <class T>
  [[nodiscard]] std::vector<T> read(JobRange rows) const;
  template <class T>
  void write(JobRange rows, const T* values) const;

  /// The bits of a dataset of reals or of integers.
  [[nodiscard]] std::vector<std::uint64_t> read_words(JobRange rows) const;

  /// `values` are of the stored type.
  void write_stored(JobRange rows, StoredType type, const void* values) const;

  [[nodiscard]] std::vector<std::string> read_texts() const;
  void write_texts(const std::vector<std::string>& texts) const;

  /// Gives up the identifier without closing it.
  void abandon() { handle_.release(); }

 private:
  struct Selection {
    Hdf5Handle memory;
    Hdf5Handle file;
  };
  [[nodiscard]] Selection select(JobRange rows) const;
  template <class T>
  [[nodiscard]] std::vector<T> read_as(Hdf5Handle::Id type, JobRange rows) const;
  void write_as(Hdf5Handle::Id type, JobRange rows, const void* values) const;

  Hdf5Handle handle_;
  std::string path_;
  Hdf5Failure fail_;
  std::uint64_t rows_ = 0;
  std::size_t width_ = 0;
};

class StoredFile {
 public:
  static StoredFile open_to_read(const std::filesystem::path& path);

  // Messages call the file `name`.
  static StoredFile open_to_write(const std::filesystem::path& path,
                                  const std::filesystem::path& name,
                                  const std::function<void(Hdf5Handle::Id)>& set_up_access);
  static StoredFile create(const std::filesystem::path& path, const std::filesystem::path& name);

  // Attributes of the root.
  [[nodiscard]] bool has(const char* attribute) const;
  [[nodiscard]] std::string text(const char* attribute) const;
  [[nodiscard]] std::uint64_t count(const char* attribute) const;
  void set(const char* attribute, const std::string& text) const;
  void set(const char* attribute, std::uint64_t count) const;

  [[nodiscard]] bool has_group(const char* name) const;
  [[nodiscard]] StoredDataset dataset(const std::string& path) const;

  /// The bytes of `window` that are not in holes, which were never written and read as zeros. All
  /// of them where the file system does not tell.
  [[nodiscard]] std::vector<JobRange> written_bytes(JobRange window) const;

  /// Contiguous, and allocated at once. Its groups are made as needed.
  StoredDataset add_dataset(const std::string& path, StoredType type, std::uint64_t rows,
                            std::size_t width = 0, const std::string& units = "1") const;

  [[noreturn]] void fail(const std::string& item) const { fail_(item); }
  void close();

  /// Gives up the identifier without closing it.
  void abandon() { handle_.release(); }

 private:
  StoredFile(Hdf5Handle handle, Hdf5Failure fail);

  Hdf5Handle handle_;
  Hdf5Failure fail_;
};

}  // namespace cwswarm
