// After the mark come the version, the length and the digest of the description, the description,
// and the design matrices, column by column. Every number takes eight bytes, little-endian, and a
// list or a text starts with its length. `transfer` fixes the order for writing and reading alike.
#include "io/saved_data.hpp"

#include <fmt/core.h>

#include <unistd.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <ostream>

#include "core/digest.hpp"
#include "core/messages.hpp"
#include "core/stop.hpp"
#include "cwswarm/errors.hpp"
#include "io/pulsar_files.hpp"
#include "io/text/text.hpp"

namespace cwswarm {
namespace {

static_assert(std::endian::native == std::endian::little);

constexpr std::uint64_t saved_data_version = 1;
constexpr std::size_t word_bytes = 8;
constexpr std::size_t saved_head_bytes = saved_data_mark.size() + 3 * word_bytes;

[[noreturn]] void refuse_saved_data(const std::string& origin) {
  throw InputError(origin + " is a saved data set that is damaged or cut short; write it again");
}

struct ByteWriter {
  std::string bytes;

  void word(std::uint64_t& value) {
    bytes.append(std::bit_cast<std::array<char, word_bytes>>(value).data(), word_bytes);
  }
  void text(std::string& value) { bytes += value; }
  void expect(std::uint64_t /*count*/, std::size_t /*bytes_each*/) const {}
};

struct ByteReader {
  std::string_view bytes;
  const std::string& origin;

  void word(std::uint64_t& value) { take(&value, word_bytes); }
  void text(std::string& value) { take(value.data(), value.size()); }

  /// Before memory is taken for what the bytes only claim.
  void expect(std::uint64_t count, std::size_t bytes_each) const {
    if (count > bytes.size() / bytes_each) refuse_saved_data(origin);
  }

  void take(void* to, std::size_t count) {
    expect(count, 1);
    std::copy_n(bytes.data(), count, static_cast<char*>(to));
    bytes.remove_prefix(count);
  }
};

template <class T, template <class...> class Template>
constexpr bool is_instance = false;
template <template <class...> class Template, class... Arguments>
constexpr bool is_instance<Template<Arguments...>, Template> = true;

template <class Bytes, class T>
void transfer(Bytes& bytes, T& value);

template <class Bytes, class... Values>
void transfer_all(Bytes& bytes, Values&... values) {
  (transfer(bytes, values), ...);
}

template <class Bytes, class T>
void transfer(Bytes& bytes, T& value) {
  if constexpr (std::is_same_v<T, double>) {
    auto word = std::bit_cast<std::uint64_t>(value);
    bytes.word(word);
    value = std::bit_cast<double>(word);
  } else if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
    auto word = static_cast<std::uint64_t>(value);
    bytes.word(word);
    value = static_cast<T>(word);
  } else if constexpr (is_instance<T, std::optional>) {
    bool present = value.has_value();
    transfer(bytes, present);
    if (present) transfer(bytes, value ? *value : value.emplace());
  } else if constexpr (std::is_same_v<T, std::string>) {
    std::uint64_t size = value.size();
    bytes.word(size);
    bytes.expect(size, 1);
    value.resize(size);
    bytes.text(value);
  } else if constexpr (is_instance<T, std::vector>) {
    std::uint64_t size = value.size();
    bytes.word(size);
    bytes.expect(size, word_bytes);
    for (std::size_t i = 0; i < size; ++i)
      transfer(bytes, i < value.size() ? value[i] : value.emplace_back());
  } else if constexpr (is_instance<T, std::map>) {
    std::vector<std::pair<std::string, typename T::mapped_type>> items(value.begin(), value.end());
    transfer(bytes, items);
    value = {items.begin(), items.end()};
  } else if constexpr (is_instance<T, std::pair>) {
    transfer_all(bytes, value.first, value.second);
  } else if constexpr (std::is_same_v<T, Backend>) {
    transfer(bytes, value.name);
  } else if constexpr (std::is_same_v<T, NoiseEntry>) {
    auto& [key, origin, number, text, term, from_par_file, from_chain] = value;
    transfer_all(bytes, key, origin, number, text, term, from_par_file);
  } else if constexpr (std::is_same_v<T, Pulsar>) {
    auto& [name, position, distance, rms, distance_error, from_parallax] = value;
    transfer_all(bytes, name, position.ra_rad, position.dec_rad, distance, rms, distance_error,
                 from_parallax);
  } else if constexpr (std::is_same_v<T, TimedPulsar>) {
    StatedNoise& noise = value.stated_noise;
    transfer_all(bytes, value.pulsar, value.times_s, value.residuals_s, value.uncertainties_s,
                 value.radio_mhz, value.backend_of, value.backends, value.group_of, value.groups,
                 value.sun_distance_s, value.sun_cosine, noise.dictionaries, noise.par_white,
                 noise.uncertainties, noise.expected, value.design.columns, value.design.digest,
                 value.origin, value.notes, value.warnings);
  } else {
    transfer_all(bytes, value.pulsars, value.transform, value.timing_model, value.saved_options,
                 value.common_noise, value.notes, value.warnings);
  }
}

std::uint64_t digest_of_bytes(std::string_view bytes) {
  Digest digest;
  digest.add(bytes);
  return digest.value();
}

/// Gives this many bytes from an offset on, or fewer at the end.
using ByteSource = std::function<std::string(std::size_t offset, std::size_t count)>;

TimingData saved_data_from(const ByteSource& source, std::size_t size, const std::string& origin) {
  const std::string head = source(0, saved_head_bytes);
  if (!head.starts_with(saved_data_mark)) refuse_saved_data(origin);
  ByteReader head_reader{std::string_view(head).substr(saved_data_mark.size()), origin};
  std::uint64_t version = 0;
  std::uint64_t length = 0;
  std::uint64_t digest = 0;
  transfer_all(head_reader, version, length, digest);
  if (version > saved_data_version)
    throw InputError(origin + " was saved by a later version of cwswarm, and needs that one");
  if (length > size - saved_head_bytes) refuse_saved_data(origin);

  const std::string description = source(saved_head_bytes, length);
  ByteReader reader{description, origin};
  TimingData data;
  transfer(reader, data);
  std::size_t offset = saved_head_bytes + length;
  for (TimedPulsar& pulsar : data.pulsars) {
    const std::vector<std::string> warnings = pulsar.warnings;
    check_pulsar(pulsar);
    pulsar.warnings = warnings;
    check_design_size(pulsar.size(), pulsar.design.columns, origin);
    const std::size_t count = pulsar.size() * pulsar.design.columns;
    set_design_loader(pulsar, [source, offset, count] {
      const std::string bytes = source(offset, count * word_bytes);
      std::vector<double> matrix(bytes.size() / word_bytes);
      if (!matrix.empty()) std::memcpy(matrix.data(), bytes.data(), matrix.size() * word_bytes);
      return matrix;
    });
    offset += count * word_bytes;
  }
  if (offset != size || data.pulsars.empty() || digest != digest_of_bytes(description))
    refuse_saved_data(origin);
  return data;
}

}  // namespace

void write_saved_data(std::ostream& out, const TimingData& data) {
  TimingData copy = data;
  ByteWriter description;
  transfer(description, copy);
  std::uint64_t version = saved_data_version;
  std::uint64_t length = description.bytes.size();
  std::uint64_t digest = digest_of_bytes(description.bytes);
  ByteWriter head{std::string(saved_data_mark)};
  transfer_all(head, version, length, digest);
  out << head.bytes << description.bytes;
  for (const TimedPulsar& pulsar : data.pulsars) {
    heed_stop();
    if (pulsar.design.columns == 0) continue;
    const std::vector<double> matrix = pulsar.design.load();
    out.write(reinterpret_cast<const char*>(matrix.data()),
              static_cast<std::streamsize>(matrix.size() * word_bytes));
  }
}

TimingData read_saved_data(const std::filesystem::path& path) {
  // It stays open, so that the design matrices outlast the file's being replaced or removed.
  const std::shared_ptr<std::FILE> file(std::fopen(path.c_str(), "rbe"), [](std::FILE* open) {
    if (open != nullptr) std::fclose(open);
  });
  if (!file)
    throw InputError(fmt::format("cannot read {}: {}", shown_path(path), system_reason(errno)));
  const auto source = [file](std::size_t offset, std::size_t count) {
    std::string bytes(count, '\0');
    std::size_t done = 0;
    while (done < count) {
      const ssize_t got =
          pread(fileno(file.get()), &bytes[done], count - done, static_cast<off_t>(offset + done));
      if (got == 0 || (got < 0 && errno != EINTR)) break;
      done += static_cast<std::size_t>(std::max<ssize_t>(got, 0));
    }
    bytes.resize(done);
    return bytes;
  };
  std::error_code error;
  const std::size_t size = std::filesystem::file_size(path, error);
  return saved_data_from(source, error ? 0 : size, shown_path(path));
}

TimingData parse_saved_data(std::string_view bytes, const std::string& origin) {
  const auto kept = std::make_shared<const std::string>(bytes);
  return saved_data_from(
      [kept](std::size_t offset, std::size_t count) { return kept->substr(offset, count); },
      bytes.size(), origin);
}

}  // namespace cwswarm
