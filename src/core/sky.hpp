#pragma once

#include <cmath>

#include "cwswarm/source.hpp"

namespace cwswarm {

struct Vector3 {
  double x = 0;
  double y = 0;
  double z = 0;
};

inline Vector3 operator+(Vector3 a, Vector3 b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
inline Vector3 operator-(Vector3 a, Vector3 b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
inline Vector3 operator*(double c, Vector3 a) { return {c * a.x, c * a.y, c * a.z}; }
inline double dot(Vector3 a, Vector3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline Vector3 cross(Vector3 a, Vector3 b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
inline double length(Vector3 a) { return std::sqrt(dot(a, a)); }
inline Vector3 normalised(Vector3 a) { return (1 / length(a)) * a; }

/// A direction and the two axes across it.
struct SkyFrame {
  Vector3 direction;
  Vector3 east;
  Vector3 north;
};

Vector3 unit_vector(SkyPosition position);
SkyFrame sky_frame(SkyPosition position);

/// The position of any non-zero vector, with right ascension in [0, 2 pi).
SkyPosition sky_position(Vector3 direction);

/// Accurate at every angle, from zero to pi.
double separation_rad(SkyPosition a, SkyPosition b);

/// Point `index` of `count` that cover the sphere evenly along a golden-angle spiral.
SkyPosition spiral_point(unsigned long index, unsigned long count);

/// The same angle in [0, 2 pi).
double wrap_positive(double angle_rad);

/// The same angle in [-pi, pi].
double wrap_signed(double angle_rad);

}  // namespace cwswarm
