#pragma once

#include <cstdint>
#include <utility>

#include "core/process_lock.hpp"

namespace cwswarm {

/// HDF5 is not thread-safe as most sites build it: hold this during every call to it.
using Hdf5Lock = ProcessLock<struct Hdf5Library>;

/// Owns an HDF5 identifier: `Hdf5Handle file(H5Fopen(...), H5Fclose)`. A negative identifier, which
/// is how HDF5 reports a failure, makes an empty handle.
class Hdf5Handle {
 public:
  using Id = std::int64_t;  ///< hid_t, without hdf5.h and the mpi.h that it includes
  using Closer = int (*)(Id);

  Hdf5Handle() = default;
  Hdf5Handle(Id id, Closer closer) : id_(id), closer_(closer) {}
  Hdf5Handle(Hdf5Handle&& other) noexcept : id_(other.release()), closer_(other.closer_) {}
  Hdf5Handle& operator=(Hdf5Handle&& other) noexcept {
    std::swap(id_, other.id_);
    std::swap(closer_, other.closer_);
    return *this;
  }
  ~Hdf5Handle() { close(); }

  [[nodiscard]] Id get() const { return id_; }
  explicit operator bool() const { return id_ >= 0; }

  /// Closes now. False if HDF5 reports a failure.
  bool close() {
    if (id_ < 0) return true;
    const Hdf5Lock lock;
    return closer_(release()) >= 0;
  }

  /// Gives up the identifier without closing it.
  Id release() { return std::exchange(id_, -1); }

 private:
  Id id_ = -1;
  Closer closer_ = nullptr;
};

}  // namespace cwswarm
