#pragma once

#include <array>
#include <optional>
#include <vector>

#include "core/random.hpp"
#include "kernels/particles.hpp"
#include "search/sky/sky_spread.hpp"

namespace cwswarm {

/// Starting particles, made once for an array and then reused with new phases.
///
/// The narrowest maxima belong to nearly linear waves whose polarisation all but silences a few
/// pulsars at once: a tiny change then turns their signals freely.
/// `silencing_share` of the starts have such a polarisation.
class SkyStarts {
 public:
  static constexpr std::size_t group_size = 8;

  /// Of a group of pulsars.
  struct Directions {
    std::array<float, group_size> x;
    std::array<float, group_size> y;
    std::array<float, group_size> z;
  };
  struct Phasors {
    std::array<float, group_size> plus;
    std::array<float, group_size> cross;
  };

  SkyStarts(SkySpread spread, double silencing_share, std::size_t blocks);

  /// For a search at a fixed position.
  explicit SkyStarts(std::size_t blocks);

  /// Chooses the block to go on from.
  void shuffle(RandomStream& random);

  void add_block(Swarm& swarm, std::int32_t table_row, RandomStream& random);

 private:
  [[nodiscard]] Swarm make_block(std::size_t block);
  [[nodiscard]] Particle silencing_particle(std::size_t index, RandomStream& random);

  std::optional<SkySpread> spread_;
  double silencing_share_ = 0;
  std::vector<Swarm> pool_;  ///< each one block, made when it is first needed
  std::vector<Directions> directions_;
  std::vector<Phasors> phasors_;  ///< at the position last tried
  std::size_t next_ = 0;
};

}  // namespace cwswarm
