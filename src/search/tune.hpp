#pragma once
#include <cstdlib>
inline double tune_env(const char* n, double d) { const char* v = std::getenv(n); return v ? std::atof(v) : d; }
#define TUNE(name, d) ([]{ static const double v_ = tune_env(#name, d); return v_; }())
#define TV(name, d) inline const float TUNE_##name = static_cast<float>(tune_env(#name, d));
TV(PMEM,0.3) TV(OVER,1) TV(SOFT,1.5) TV(SKY,0.5) TV(TURN,0.33) TV(DOWN,0.3) TV(UP,5) TV(FLOOR,1e-3) TV(OWN,0.5) TV(ISO,0.25) TV(RIDGE,1e-5)
inline const int TUNE_NEWTON = static_cast<int>(tune_env("NEWTON", 3));
inline double g_work = 0;
