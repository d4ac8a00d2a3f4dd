#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

// A noise model as the files state it, before the terms of noise/ make a covariance of it.
namespace cwswarm {

struct NoiseEntry {
  std::string key;  ///< as the file spells it
  std::string origin;
  std::optional<double> value;      ///< neither this nor `text` for null
  std::optional<std::string> text;  ///< what stood there, if it was not a number
  std::string term;                 ///< the dictionary key in lower case without the pulsar's name
  bool from_par_file = false;
  bool from_chain = false;
};

using NoiseEntries = std::vector<NoiseEntry>;

/// How much of the white noise a pulsar's uncertainties already hold.
enum class Uncertainties {
  raw,
  perhaps_scaled,  ///< a table beside a par file that has EFAC or EQUAD
  scaled,          ///< EFAC and EQUAD
  averaged,        ///< ECORR too: each row is the mean of an epoch
};

struct StatedNoise {
  std::vector<NoiseEntries> dictionaries;  ///< a later one replaces terms of the earlier ones
  NoiseEntries par_white;                  ///< a par file's EFAC and EQUAD, for raw uncertainties
  Uncertainties uncertainties = Uncertainties::raw;
  bool expected = false;  ///< the format's uncertainties need a noise model

  // How many of the pulsar's remarks came from reading it, and not from building the model.
  std::size_t notes_read = 0;
  std::size_t warnings_read = 0;
};

}  // namespace cwswarm
