#include "io/fits/sky_map_fits.hpp"

#include <fitsio.h>
#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <memory>
#include <utility>

#include "core/units.hpp"
#include "cwswarm/errors.hpp"
#include "io/data_set_files.hpp"
#include "io/output_files.hpp"
#include "io/text/text.hpp"

namespace cwswarm {
namespace {

constexpr int finest_fits_order = 10;

/// A FITS header holds printable ASCII only.
std::string fits_text(std::string_view text) {
  std::string ascii;
  for (const char c : text) {
    ascii += c >= ' ' && c <= '~' ? std::string(1, c)
                                  : fmt::format("\\x{:02x}", static_cast<unsigned char>(c));
  }
  return ascii;
}

/// A FITS file in memory. CFITSIO never sees the path, in which it would take brackets, a leading
/// ! or "http://" for commands. After a failure its calls do nothing, so the status is read once.
class FitsInMemory {
 public:
  FitsInMemory() {
    fits_create_memfile(&file_, &memory_, &size_, block_bytes, std::realloc, &status_);
  }
  FitsInMemory(const FitsInMemory&) = delete;
  FitsInMemory& operator=(const FitsInMemory&) = delete;
  ~FitsInMemory() {
    if (file_ != nullptr) fits_close_file(file_, &status_);
    std::free(memory_);
  }

  void start_table(std::size_t rows) {
    std::array<std::string, 3> texts{"PROB", "1D", "pix-1"};
    std::array<char*, 3> column{texts[0].data(), texts[1].data(), texts[2].data()};
    fits_create_tbl(file_, BINARY_TBL, static_cast<LONGLONG>(rows), 1, column.data(), &column[1],
                    &column[2], "SKYMAP", &status_);
  }

  void add_integer(const char* key, std::size_t value, const char* comment) {
    fits_update_key_lng(file_, key, static_cast<LONGLONG>(value), comment, &status_);
  }

  void add(const FitsCard& card) {
    const std::string comment = fits_text(card.comment);
    const double* number = std::get_if<double>(&card.value);
    if (number == nullptr) {
      const std::string text = fits_text(std::get<std::string>(card.value));
      fits_update_key_longstr(file_, card.key.c_str(), text.c_str(), comment.c_str(), &status_);
    } else if (std::isfinite(*number)) {
      constexpr int significant_digits = -17;
      fits_update_key_dbl(file_, card.key.c_str(), *number, significant_digits, comment.c_str(),
                          &status_);
    } else {
      fits_update_key_null(file_, card.key.c_str(), comment.c_str(), &status_);
    }
  }

  /// Writes the column, and gives the whole file.
  std::string_view finish(std::vector<double> values) {
    fits_write_key_longwarn(file_, &status_);
    fits_write_col(file_, TDOUBLE, 1, 1, 1, static_cast<LONGLONG>(values.size()), values.data(),
                   &status_);
    LONGLONG end = 0;
    fits_get_hduaddrll(file_, nullptr, nullptr, &end, &status_);
    if (file_ != nullptr) fits_close_file(std::exchange(file_, nullptr), &status_);
    if (status_ == 0) return {static_cast<const char*>(memory_), static_cast<std::size_t>(end)};
    std::array<char, FLEN_STATUS> reason{};
    fits_get_errstatus(status_, reason.data());
    throw RunError(fmt::format("cannot make the FITS file: {}", reason.data()));
  }

 private:
  static constexpr std::size_t block_bytes = 2880;
  void* memory_ = nullptr;
  std::size_t size_ = 0;
  fitsfile* file_ = nullptr;
  int status_ = 0;
};

std::string gzipped(std::string_view bytes) {
  constexpr int gzip_window = MAX_WBITS + 16;
  constexpr int memory_level = 8;
  z_stream stream{};
  deflateInit2(&stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED, gzip_window, memory_level,
               Z_DEFAULT_STRATEGY);
  std::string packed(deflateBound(&stream, bytes.size()), '\0');
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(bytes.data()));  // only read
  stream.avail_in = static_cast<uInt>(bytes.size());
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = static_cast<uInt>(packed.size());
  const int status = deflate(&stream, Z_FINISH);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  if (status != Z_STREAM_END) throw RunError("cannot compress the FITS file");
  return packed;
}

/// Compressed or not.
bool is_fits_file(const std::filesystem::path& path) {
  constexpr std::string_view first_key = "SIMPLE  =";
  const std::unique_ptr<gzFile_s, int (*)(gzFile)> file(gzopen(path.c_str(), "rb"), gzclose);
  std::string start(first_key.size(), '\0');
  return file && gzread(file.get(), start.data(), first_key.size()) > 0 && start == first_key;
}

}  // namespace

void check_sky_map_output(const std::filesystem::path& path) {
  std::error_code error;
  const std::filesystem::file_status status = std::filesystem::status(path, error);
  if (!path.has_filename() ||
      (std::filesystem::exists(status) && !std::filesystem::is_regular_file(status))) {
    throw InputError(
        fmt::format("{} is not a file; a sky map needs a name such as map.fits", shown_path(path)));
  }
  if (std::filesystem::exists(status) && !std::filesystem::is_empty(path, error) &&
      !is_fits_file(path)) {
    throw InputError(fmt::format(
        "{} exists and is not a FITS file; the sky map will not replace it", shown_path(path)));
  }
  check_writable_folder(path.parent_path(), path);
}

void write_sky_map(const std::filesystem::path& path, const SkyMap& map,
                   const std::vector<FitsCard>& cards) {
  const int order = std::min(map.finest_order(), finest_fits_order);
  std::vector<double> probabilities = map.flattened(order);
  FitsInMemory fits;
  fits.start_table(probabilities.size());
  fits.add({"PIXTYPE", "HEALPIX", "HEALPix pixelisation"});
  fits.add({"ORDERING", "NESTED", "Pixel ordering scheme"});
  fits.add({"COORDSYS", "C", "Equatorial coordinates (ICRS)"});
  fits.add_integer("NSIDE", std::size_t{1} << static_cast<unsigned>(order), "Resolution parameter");
  fits.add_integer("FIRSTPIX", 0, "First pixel");
  fits.add_integer("LASTPIX", probabilities.size() - 1, "Last pixel");
  fits.add({"INDXSCHM", "IMPLICIT", "Row number is pixel number"});
  fits.add({"OBJECT", "FULLSKY", "Sky coverage"});
  fits.add({"CREATOR", "cwswarm " CWSWARM_VERSION, "Program that made the map"});
  for (const FitsCard& card : cards) fits.add(card);
  const std::string_view bytes = fits.finish(std::move(probabilities));
  write_text_file(path, lower_case(path.extension().string()) == ".gz" ? gzipped(bytes) : bytes);
}

}  // namespace cwswarm
