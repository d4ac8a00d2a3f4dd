#pragma once

#include <string>
#include <vector>

#include "campaign/study.hpp"
#include "command.hpp"

// The options that describe an injected source.
namespace cwswarm {

struct SourceChoices {
  std::string preset = "virgo";       ///< the default of --source
  Arity strengths = Arity::one;       ///< whether a strength or a chirp mass may be a list
  bool offers_prior = false;          ///< --source prior, in a command that has --prior-h0
  std::vector<std::string> left_out;  ///< what the command decides in its own way
};

OptionGroup source_options(const SourceChoices& choices);

/// The source's direction, orientation and frequency. In a targeted search it lies at the target
/// unless the options put it elsewhere.
Injection read_source(const Options& options);

/// That source with each chirp mass, and for each of those with each strength.
std::vector<Injection> read_sources(const Options& options);

/// Throws InputError for a source outside the band.
void check_in_band(double frequency_hz, const SearchedArray& array);

/// Throws InputError for a binary that merges within the span, or that evolves past a pulsar
/// with no distance. Says what is assumed of such pulsars otherwise.
void check_sources(const std::vector<Injection>& sources, const SearchedArray& array,
                   const Console& console);

/// The settings of the options in the group.
std::vector<Setting> source_identity(const Options& options, const SourceChoices& choices);

}  // namespace cwswarm
