#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/sky.hpp"
#include "figures/figure.hpp"
#include "summary/sample.hpp"

// What several figures are made of.
namespace cwswarm {

std::string role_of(Statistic statistic);

/// "full (P)".
std::string legend_of(Statistic statistic);

std::vector<double> scaled(std::span<const double> values, double factor);

/// `count` values in equal ratios, both ends included.
std::vector<double> log_spaced(double first, double last, std::size_t count);

/// The area between two curves over the same abscissae, where both are known.
Layer band_layer(Statistic statistic, std::span<const double> x, std::span<const Interval> y);

/// Over a range, which is widened if it has no length.
Layer histogram_layer(Statistic statistic, const Sample& sample, Interval range, std::size_t bins);

/// Appends a position to a layer of a sky panel.
void add_position(Layer& layer, SkyPosition position);

/// A sky panel with `layers` and, above them, the pulsars.
Panel sky_panel(std::string title, std::vector<Layer> layers, std::span<const Pulsar> pulsars);

/// A close view, east to the left, in degrees from its centre.
Panel close_view_panel(const std::string& centre, double radius_deg);

/// An image with the coordinates of a whole-sky grid and no values, and the positions to take
/// those at.
Layer whole_sky_grid(std::vector<SkyPosition>& positions);

/// An image that shows everywhere the value at the nearest of `positions`.
Layer nearest_value_image(std::span<const SkyPosition> positions, std::span<const double> values,
                          std::string label);

}  // namespace cwswarm
