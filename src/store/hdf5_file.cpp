#include "store/hdf5_file.hpp"

#include <fmt/format.h>
#include <hdf5.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <fstream>
#include <thread>
#include <type_traits>
#include <utility>

#include "core/messages.hpp"
#include "cwswarm/errors.hpp"
#include "store/file_descriptor.hpp"

namespace cwswarm {
namespace {

// Far above any list that we write; a damaged file must not make us allocate without bound.
constexpr std::uint64_t most_values_read_at_once = std::uint64_t{1} << 28;

Hdf5Handle utf8_type() {
  Hdf5Handle type(H5Tcopy(H5T_C_S1), H5Tclose);
  H5Tset_size(type.get(), H5T_VARIABLE);
  H5Tset_cset(type.get(), H5T_CSET_UTF8);
  return type;
}

Hdf5Handle type_in_file(StoredType type) {
  switch (type) {
    case StoredType::real:
      return {H5Tcopy(H5T_IEEE_F64LE), H5Tclose};
    case StoredType::integer:
      return {H5Tcopy(H5T_STD_I64LE), H5Tclose};
    case StoredType::mark:
      return {H5Tcopy(H5T_STD_U8LE), H5Tclose};
    case StoredType::count:
      return {H5Tcopy(H5T_STD_U16LE), H5Tclose};
    case StoredType::tally:
      return {H5Tcopy(H5T_STD_U32LE), H5Tclose};
    case StoredType::checksum:
      return {H5Tcopy(H5T_STD_U64LE), H5Tclose};
    case StoredType::text:
      break;
  }
  return utf8_type();
}

template <class T>
hid_t type_in_memory() {
  if constexpr (std::is_same_v<T, double>) return H5T_NATIVE_DOUBLE;
  if constexpr (std::is_same_v<T, std::uint64_t>) return H5T_NATIVE_UINT64;
  return H5T_NATIVE_UINT16;
}

Hdf5Handle access_list() {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  Hdf5Handle list(H5Pcreate(H5P_FILE_ACCESS), H5Pclose);
  // HDF5's locks fail on many cluster file systems, and would keep out a reader during a run.
  H5Pset_file_locking(list.get(), false, true);
  // HDF5's sieve buffer would delay rows, and rewrite their neighbours.
  H5Pset_sieve_buf_size(list.get(), 0);
  return list;
}

bool starts_as_hdf5(const std::filesystem::path& path) {
  std::string signature(8, ' ');
  std::ifstream(path).read(signature.data(), 8);
  return signature == "\x89HDF\r\n\x1a\n";
}

std::string take_text(char* text) {
  std::string copy = text != nullptr ? text : "";
  H5free_memory(text);
  return copy;
}

bool read_attribute(hid_t object, const char* name, hid_t type, void* value) {
  const Hdf5Handle attribute(H5Aopen(object, name, H5P_DEFAULT), H5Aclose);
  const Hdf5Handle space(H5Aget_space(attribute.get()), H5Sclose);
  return H5Sget_simple_extent_npoints(space.get()) == 1 &&
         H5Aread(attribute.get(), type, value) >= 0;
}

bool write_attribute(hid_t object, const char* name, hid_t type, const void* value) {
  const Hdf5Handle space(H5Screate(H5S_SCALAR), H5Sclose);
  const Hdf5Handle attribute(H5Acreate2(object, name, type, space.get(), H5P_DEFAULT, H5P_DEFAULT),
                             H5Aclose);
  return H5Awrite(attribute.get(), type, value) >= 0;
}

}  // namespace

void Hdf5Failure::operator()(const std::string& item) const {
  const int error = errno;
  if (!writing) {
    throw InputError(fmt::format("{} is damaged: cannot read {}", file, printable(item)));
  }
  throw RunError(fmt::format("cannot write {} in {}: {}", item, file,
                             error != 0 ? system_reason(error) : "is the disk or the quota full?"));
}

StoredDataset::StoredDataset(Hdf5Handle handle, std::string path, Hdf5Failure fail)
    : handle_(std::move(handle)), path_(std::move(path)), fail_(std::move(fail)) {
  const Hdf5Lock lock;
  if (!handle_) fail_(path_);
  const Hdf5Handle space(H5Dget_space(handle_.get()), H5Sclose);
  const int axes = H5Sget_simple_extent_ndims(space.get());
  if (axes != 1 && axes != 2) fail_("the shape of " + path_);
  std::array<hsize_t, 2> shape{};
  H5Sget_simple_extent_dims(space.get(), shape.data(), nullptr);
  rows_ = shape[0];
  width_ = shape[1];
}

StoredType StoredDataset::type() const {
  const Hdf5Lock lock;
  const Hdf5Handle type(H5Dget_type(handle_.get()), H5Tclose);
  const H5T_class_t kind = H5Tget_class(type.get());
  if (kind == H5T_STRING) return StoredType::text;
  return kind == H5T_INTEGER ? StoredType::integer : StoredType::real;
}

std::string StoredDataset::units() const {
  const Hdf5Lock lock;
  char* text = nullptr;
  if (!read_attribute(handle_.get(), "units", utf8_type().get(), &text)) {
    fail_("the units of " + path_);
  }
  return take_text(text);
}

bool StoredDataset::is_plain(StoredType type) const {
  const Hdf5Lock lock;
  const Hdf5Handle stored(H5Dget_type(handle_.get()), H5Tclose);
  return H5Tequal(stored.get(), type_in_file(type).get()) > 0 &&
         (rows_ == 0 || offset() != HADDR_UNDEF);
}

std::uint64_t StoredDataset::offset() const {
  const Hdf5Lock lock;
  return H5Dget_offset(handle_.get());
}

StoredDataset::Selection StoredDataset::select(JobRange rows) const {
  const Hdf5Lock lock;
  const std::array<hsize_t, 2> start{rows.first, 0};
  const std::array<hsize_t, 2> shape{rows.size(), width_};
  Selection selection{{H5Screate_simple(width_ > 0 ? 2 : 1, shape.data(), nullptr), H5Sclose},
                      {H5Dget_space(handle_.get()), H5Sclose}};
  if (rows.end > rows_ || H5Sselect_hyperslab(selection.file.get(), H5S_SELECT_SET, start.data(),
                                              nullptr, shape.data(), nullptr) < 0) {
    fail_(fmt::format("row {} of {}", rows.end - 1, path_));
  }
  return selection;
}

template <class T>
std::vector<T> StoredDataset::read_as(hid_t type, JobRange rows) const {
  const std::size_t per_row = std::max<std::size_t>(width_, 1);
  if (rows.size() > most_values_read_at_once / per_row) fail_(path_);
  std::vector<T> values(rows.size() * per_row);
  if (values.empty()) return values;
  const Selection selection = select(rows);
  if (H5Dread(handle_.get(), type, selection.memory.get(), selection.file.get(), H5P_DEFAULT,
              values.data()) < 0) {
    fail_(path_);
  }
  return values;
}

// Under MPI-IO this is an independent write. Collective ones hide a full disk, or hang on it.
void StoredDataset::write_as(hid_t type, JobRange rows, const void* values) const {
  if (rows.size() == 0) return;
  const Selection selection = select(rows);
  errno = 0;
  if (H5Dwrite(handle_.get(), type, selection.memory.get(), selection.file.get(), H5P_DEFAULT,
               values) < 0) {
    fail_(path_);
  }
}

template <class T>
std::vector<T> StoredDataset::read(JobRange rows) const {
  const Hdf5Lock lock;
  return read_as<T>(type_in_memory<T>(), rows);
}

template <class T>
void StoredDataset::write(JobRange rows, const T* values) const {
  const Hdf5Lock lock;
  write_as(type_in_memory<T>(), rows, values);
}

template std::vector<double> StoredDataset::read(JobRange) const;
template std::vector<std::uint64_t> StoredDataset::read(JobRange) const;
template std::vector<std::uint16_t> StoredDataset::read(JobRange) const;
template void StoredDataset::write(JobRange, const double*) const;
template void StoredDataset::write(JobRange, const std::uint64_t*) const;
template void StoredDataset::write(JobRange, const std::uint16_t*) const;

std::vector<std::uint64_t> StoredDataset::read_words(JobRange rows) const {
  const Hdf5Lock lock;
  return read_as<std::uint64_t>(type() == StoredType::real ? H5T_NATIVE_DOUBLE : H5T_NATIVE_INT64,
                                rows);
}

void StoredDataset::write_stored(JobRange rows, StoredType type, const void* values) const {
  const Hdf5Lock lock;
  write_as(type_in_file(type).get(), rows, values);
}

std::vector<std::string> StoredDataset::read_texts() const {
  const Hdf5Lock lock;
  if (width_ > 0 || rows_ > most_values_read_at_once) fail_(path_);
  std::vector<char*> pointers(rows_);
  if (rows_ > 0 && H5Dread(handle_.get(), utf8_type().get(), H5S_ALL, H5S_ALL, H5P_DEFAULT,
                           pointers.data()) < 0) {
    fail_(path_);
  }
  std::vector<std::string> texts(rows_);
  std::transform(pointers.begin(), pointers.end(), texts.begin(), take_text);
  return texts;
}

void StoredDataset::write_texts(const std::vector<std::string>& texts) const {
  const Hdf5Lock lock;
  std::vector<const char*> pointers;
  pointers.reserve(texts.size());
  for (const std::string& text : texts) pointers.push_back(text.c_str());
  errno = 0;
  if (!texts.empty() && H5Dwrite(handle_.get(), utf8_type().get(), H5S_ALL, H5S_ALL, H5P_DEFAULT,
                                 pointers.data()) < 0) {
    fail_(path_);
  }
}

StoredFile::StoredFile(Hdf5Handle handle, Hdf5Failure fail)
    : handle_(std::move(handle)), fail_(std::move(fail)) {
  if (handle_) return;
  if (!fail_.writing) fail_("its table of contents; is it cut short?");
  const std::string reason = errno != 0 ? system_reason(errno) : "HDF5 or MPI-IO refuses it";
  throw RunError(fmt::format("cannot open {} for writing: {}", fail_.file, reason));
}

StoredFile StoredFile::open_to_read(const std::filesystem::path& path) {
  const Hdf5Lock lock;
  const std::string name = shown_path(path);
  if (!FileDescriptor(path, O_RDONLY | O_NONBLOCK)) {
    const int error = errno;
    throw InputError(fmt::format("cannot read {}: {}", name, system_reason(error)));
  }
  if (!std::filesystem::is_regular_file(path)) {
    throw InputError(fmt::format("{} is not a file; give a result file such as null.h5", name));
  }
  const auto open = [&] {
    return Hdf5Handle(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access_list().get()), H5Fclose);
  };
  Hdf5Handle file = open();
  if (!file) {
    // Ranks that open or close the file rewrite its first bytes, which can be caught half done.
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
    file = open();
  }
  if (!file && !starts_as_hdf5(path)) {
    throw InputError(fmt::format("{} is not a cwswarm result file: it is not HDF5", name));
  }
  return {std::move(file), {name, false}};
}

StoredFile StoredFile::open_to_write(const std::filesystem::path& path,
                                     const std::filesystem::path& name,
                                     const std::function<void(Hdf5Handle::Id)>& set_up_access) {
  const Hdf5Lock lock;
  const Hdf5Handle access = access_list();
  if (set_up_access) set_up_access(access.get());
  errno = 0;
  return {{H5Fopen(path.c_str(), H5F_ACC_RDWR, access.get()), H5Fclose}, {shown_path(name), true}};
}

StoredFile StoredFile::create(const std::filesystem::path& path,
                              const std::filesystem::path& name) {
  const Hdf5Lock lock;
  const Hdf5Handle access = access_list();
  // The format of 1.8 has checksums on its metadata. Later ones also have a flag for "being
  // written", which would outlive a killed run and keep every reader out.
  H5Pset_libver_bounds(access.get(), H5F_LIBVER_V18, H5F_LIBVER_V18);
  // Aligned numbers never straddle two pages, so none can be half written.
  H5Pset_alignment(access.get(), 1, sizeof(double));
  errno = 0;
  return {{H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access.get()), H5Fclose},
          {shown_path(name), true}};
}

bool StoredFile::has(const char* attribute) const {
  const Hdf5Lock lock;
  return H5Aexists(handle_.get(), attribute) > 0;
}

std::string StoredFile::text(const char* attribute) const {
  const Hdf5Lock lock;
  char* text = nullptr;
  if (!read_attribute(handle_.get(), attribute, utf8_type().get(), &text)) fail_(attribute);
  return take_text(text);
}

std::uint64_t StoredFile::count(const char* attribute) const {
  const Hdf5Lock lock;
  std::uint64_t count = 0;
  if (!read_attribute(handle_.get(), attribute, H5T_NATIVE_UINT64, &count)) fail_(attribute);
  return count;
}

void StoredFile::set(const char* attribute, const std::string& text) const {
  const Hdf5Lock lock;
  const char* pointer = text.c_str();
  if (!write_attribute(handle_.get(), attribute, utf8_type().get(), &pointer)) fail_(attribute);
}

void StoredFile::set(const char* attribute, std::uint64_t count) const {
  const Hdf5Lock lock;
  const auto value = static_cast<std::int64_t>(std::min<std::uint64_t>(count, INT64_MAX));
  if (!write_attribute(handle_.get(), attribute, H5T_NATIVE_INT64, &value)) fail_(attribute);
}

bool StoredFile::has_group(const char* name) const {
  const Hdf5Lock lock;
  return H5Lexists(handle_.get(), name, H5P_DEFAULT) > 0;
}

std::vector<JobRange> StoredFile::written_bytes(JobRange window) const {
  const Hdf5Lock lock;
  void* held = nullptr;
  if (H5Fget_vfd_handle(handle_.get(), H5P_DEFAULT, &held) < 0) return {window};
  // Opened again, because seeking would move HDF5's own position.
  const FileDescriptor file(fmt::format("/proc/self/fd/{}", *static_cast<int*>(held)), O_RDONLY);
  std::vector<JobRange> parts;
  for (auto end = static_cast<off_t>(window.first); std::cmp_less(end, window.end);) {
    const off_t first = lseek(file.get(), end, SEEK_DATA);
    if (first < 0 ? errno == ENXIO : std::cmp_greater_equal(first, window.end)) break;
    end = first < 0 ? first : lseek(file.get(), first, SEEK_HOLE);
    if (end <= first) return {window};
    parts.push_back({static_cast<std::uint64_t>(first), std::min<std::uint64_t>(end, window.end)});
  }
  return parts;
}

StoredDataset StoredFile::dataset(const std::string& path) const {
  const Hdf5Lock lock;
  return {{H5Dopen2(handle_.get(), path.c_str(), H5P_DEFAULT), H5Dclose}, path, fail_};
}

StoredDataset StoredFile::add_dataset(const std::string& path, StoredType type, std::uint64_t rows,
                                      std::size_t width, const std::string& units) const {
  const Hdf5Lock lock;
  const Hdf5Handle links(H5Pcreate(H5P_LINK_CREATE), H5Pclose);
  H5Pset_create_intermediate_group(links.get(), 1);
  const Hdf5Handle layout(H5Pcreate(H5P_DATASET_CREATE), H5Pclose);
  H5Pset_alloc_time(layout.get(), H5D_ALLOC_TIME_EARLY);
  H5Pset_obj_track_times(layout.get(), false);
  // The space reads as zeros, whether StagedFile could reserve it or not.
  if (type != StoredType::text) H5Pset_fill_time(layout.get(), H5D_FILL_TIME_NEVER);

  const std::array<hsize_t, 2> shape{rows, width};
  const Hdf5Handle space(H5Screate_simple(width > 0 ? 2 : 1, shape.data(), nullptr), H5Sclose);
  errno = 0;
  Hdf5Handle dataset(H5Dcreate2(handle_.get(), path.c_str(), type_in_file(type).get(), space.get(),
                                links.get(), layout.get(), H5P_DEFAULT),
                     H5Dclose);
  const char* pointer = units.c_str();
  if (!write_attribute(dataset.get(), "units", utf8_type().get(), &pointer)) fail_(path);
  return {std::move(dataset), path, fail_};
}

void StoredFile::close() {
  errno = 0;
  if (!handle_.close()) fail_("the table of contents");
}

}  // namespace cwswarm
