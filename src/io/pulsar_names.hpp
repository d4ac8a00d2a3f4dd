#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/pulsar.hpp"

namespace cwswarm {

/// The name, trimmed and with an ASCII minus. Throws InputError, starting with `place`, if it is
/// empty, too long or holds control characters.
std::string checked_name(std::string_view text, std::string_view place);

/// What two spellings of one name share: "PSR J1713+0747" and "1713+0747" have the same key.
std::string name_key(std::string_view name);

/// Whether `name` is the pulsar's other name: its J name if it goes by its B name, or the reverse.
bool is_other_name(std::string_view name, const Pulsar& pulsar);

/// By either of its names.
bool is_called(const Pulsar& pulsar, std::string_view name);

bool are_same_pulsar(const Pulsar& a, const Pulsar& b);

/// A warning that lists the pulsars whose J or B names spell positions degrees away from their own,
/// as when hours stand under a heading of degrees. Nothing if there are none.
std::optional<std::string> names_contradict_positions(const std::vector<Pulsar>& pulsars);

/// The first part of the text that looks like J1713+0747, B1855+09 or 1713+0747.
std::optional<std::string> catalogue_name_in(std::string_view text);

/// The name as a file's stem that stays inside its folder: other characters become %XX.
std::string file_stem_for(std::string_view name);

}  // namespace cwswarm
