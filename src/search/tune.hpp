#pragma once
#include <cstdlib>
inline double tune_env(const char* n, double d) { const char* v = std::getenv(n); return v ? std::atof(v) : d; }
#define TUNE(name, d) ([]{ static const double v_ = tune_env(#name, d); return v_; }())
#define TV(name, d) inline const float TUNE_##name = static_cast<float>(tune_env(#name, d));
TV(PMEM, 0.184) TV(OVER, 0.699) TV(SOFT,1.5) TV(SKY, 1.92) TV(TURN, 0.253) TV(DOWN, 0.143) TV(UP, 10) TV(FLOOR, 0.000814) TV(OWN, 0.122) TV(ISO, 0.108) TV(RIDGE, 0.00629)
inline const int TUNE_NEWTON = static_cast<int>(tune_env("NEWTON", 4));
inline double g_work = 0;
