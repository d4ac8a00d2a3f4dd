// Takes the place of the FITS writer in a build that lacks CFITSIO.
#include "cwswarm/errors.hpp"
#include "io/fits/sky_map_fits.hpp"
#include "io/text/text.hpp"

namespace cwswarm {

void check_sky_map_output(const std::filesystem::path& path) {
  throw InputError("cannot write " + shown_path(path) +
                   ": this build has no FITS writer; install CFITSIO and build again");
}

void write_sky_map(const std::filesystem::path& path, const SkyMap& /*map*/,
                   const std::vector<FitsCard>& /*cards*/) {
  check_sky_map_output(path);
}

}  // namespace cwswarm
