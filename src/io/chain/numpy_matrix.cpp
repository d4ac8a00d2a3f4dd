#include <fmt/core.h>

#include <boost/endian/conversion.hpp>

#ifdef CWSWARM_HAS_LIBZIP
#include <zip.h>
#endif

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <memory>

#include "cwswarm/errors.hpp"
#include "io/chain/noise_chain.hpp"
#include "io/limits.hpp"

namespace cwswarm {
namespace {

[[noreturn]] void refuse_damaged_array(const std::string& origin) {
  throw InputError(origin + " is a damaged or truncated NumPy file");
}

#ifdef CWSWARM_HAS_LIBZIP
/// The .npy file inside an .npz file, which is a ZIP archive.
std::string only_member(std::string_view npz, const std::string& origin) {
  zip_source_t* source = zip_source_buffer_create(npz.data(), npz.size(), 0, nullptr);
  const std::unique_ptr<zip_t, void (*)(zip_t*)> archive(
      zip_open_from_source(source, ZIP_RDONLY, nullptr), zip_discard);
  if (!archive) {
    zip_source_free(source);
    refuse_damaged_array(origin);
  }
  if (const zip_int64_t members = zip_get_num_entries(archive.get(), 0); members != 1) {
    throw InputError(
        fmt::format("{} holds {} arrays; save the chain alone, with numpy.save", origin, members));
  }
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> member(
      zip_fopen_index(archive.get(), 0, 0), zip_fclose);
  // Read in blocks, since the stated size may be wrong. The last read compares the checksum.
  std::string bytes;
  std::array<char, 1U << 16U> block{};
  while (bytes.size() <= limits::chain_bytes) {
    const zip_int64_t count = member ? zip_fread(member.get(), block.data(), block.size()) : -1;
    if (count < 0) refuse_damaged_array(origin);
    if (count == 0) return bytes;
    bytes.append(block.data(), static_cast<std::size_t>(count));
  }
  throw InputError(origin + " holds more than 4 GiB; thin the chain");
}
#else
std::string only_member(std::string_view /*npz*/, const std::string& origin) {
  throw InputError(origin +
                   " is an .npz file, and this cwswarm was built without libzip; unzip it");
}
#endif

/// What follows a key of the header, which is a Python dictionary.
std::string_view after_key(std::string_view header, std::string_view key) {
  const std::size_t colon = header.find(':', header.find(key));
  return colon == std::string_view::npos ? "" : trimmed(header.substr(colon + 1));
}

template <class Number>
double number_at(const char* bytes, bool is_swapped) {
  std::array<char, sizeof(Number)> raw{};
  std::memcpy(raw.data(), bytes, raw.size());
  if (is_swapped) std::ranges::reverse(raw);
  return std::bit_cast<Number>(raw);
}

NumberRows parse_npy(std::string_view bytes, const std::string& origin) {
  if (!bytes.starts_with("\x93NUMPY") || bytes.size() < 12) refuse_damaged_array(origin);
  // The header's length takes two bytes in version 1 of the format, and four in later ones.
  const auto* length = reinterpret_cast<const unsigned char*>(&bytes[8]);
  const std::size_t start = bytes[6] == 1 ? 10UL + boost::endian::load_little_u16(length)
                                          : 12UL + boost::endian::load_little_u32(length);
  if (start > bytes.size()) refuse_damaged_array(origin);
  const std::string_view header = bytes.substr(0, start);
  const std::string type(after_key(header, "'descr'").substr(0, 5));
  const std::string_view shape = after_key(header, "'shape'");
  const std::vector<std::string> sizes = split(shape.substr(0, shape.find(')')), ',');
  if (!is_one_of(type, "'<f8' '>f8' '<f4' '>f4'") || !shape.starts_with('(') || sizes.size() != 2 ||
      trimmed(sizes[1]).empty()) {
    throw InputError(origin +
                     " must hold a matrix of floating-point numbers, a sample in each row");
  }
  const std::size_t rows = parse_count(sizes[0].substr(1), origin + ": the number of rows");
  NumberRows matrix{.width = parse_count(sizes[1], origin + ": the number of columns")};
  const std::size_t size = type[3] == '8' ? 8 : 4;
  if (matrix.width == 0 || rows > (bytes.size() - start) / size / matrix.width)
    refuse_damaged_array(origin);
  const bool by_columns = after_key(header, "'fortran_order'").starts_with("True");
  const bool is_swapped = (type[1] == '>') != (std::endian::native == std::endian::big);
  matrix.values.resize(rows * matrix.width);
  for (std::size_t i = 0; i < matrix.values.size(); ++i) {
    const char* at =
        &bytes[start + size * (by_columns ? i % matrix.width * rows + i / matrix.width : i)];
    matrix.values[i] =
        size == 8 ? number_at<double>(at, is_swapped) : number_at<float>(at, is_swapped);
  }
  return matrix;
}

}  // namespace

NumberRows parse_numpy_matrix(std::string_view bytes, const std::string& origin) {
  return bytes.starts_with("PK") ? parse_npy(only_member(bytes, origin), origin)
                                 : parse_npy(bytes, origin);
}

}  // namespace cwswarm
