// From a source's physical parameters to a particle. The plain reference is amplitudes_of().

HWY_INLINE Wave wave_of_source(const SourceBlock& source, std::size_t lane,
                               Floats t_for_unit_strain) {
  Floats fields[SourceBlock::field_count];
  for (std::size_t f = 0; f < SourceBlock::field_count; ++f)
    fields[f] = load(&source.fields[f][lane]);
  const Floats turn_rad = all(static_cast<float>(two_pi));
  const Complex around = phasor(turn_rad * fields[SourceBlock::longitude]);
  const Floats up = fields[SourceBlock::sin_latitude];
  const Floats out = hn::Sqrt((all(1) - up) * (all(1) + up));
  const Floats more = all(1) + fields[SourceBlock::cos_inclination];
  const Floats less = all(1) - fields[SourceBlock::cos_inclination];
  const Complex left =
      (all(0.5F) * more * more) * phasor(turn_rad * fields[SourceBlock::left_phase]);
  const Complex right =
      (all(0.5F) * less * less) * phasor(turn_rad * fields[SourceBlock::right_phase]);
  return {.direction = {out * around.re, out * around.im, up},
          .axis = {hn::Neg(up) * around.re, hn::Neg(up) * around.im, out},
          .plus = {left.im + right.im, hn::Neg(left.re + right.re)},
          .cross = right - left,
          .inverse_amplitude =
              t_for_unit_strain * hn::Exp(LaneTag(), hn::Neg(fields[SourceBlock::log_h0]))};
}

void place_on_target(std::span<const SourceBlock> sources, std::span<const float> t_for_unit_strain,
                     std::span<ParticleBlock> blocks) {
  const hn::RebindToSigned<LaneTag> index_tag;
  for (std::size_t b = 0; b < sources.size(); ++b) {
    for (std::size_t lane = 0; lane < block_size; lane += lane_count) {
      const auto table_rows =
          hn::ConvertTo(index_tag, load(&sources[b].fields[SourceBlock::table_row][lane]));
      hn::StoreU(table_rows, index_tag, &blocks[b].table_rows[lane]);
      const Floats t_scale = hn::GatherIndex(LaneTag(), t_for_unit_strain.data(), table_rows);
      BlockPart(blocks[b], lane)
          .set_wave(wave_of_source(sources[b], lane, t_scale), hn::FirstN(LaneTag(), lane_count));
    }
  }
}
