#include "spectrum/real_fft.hpp"

#include <fftw3.h>

#include <algorithm>
#include <new>
#include <stdexcept>

#include "core/process_lock.hpp"

namespace cwswarm {
namespace {

// FFTW's planner is not thread-safe.
using PlannerLock = ProcessLock<struct FftwPlanner>;

struct FftwFree {
  void operator()(void* memory) const { fftw_free(memory); }
};

struct FftwDestroy {
  void operator()(fftw_plan plan) const {
    const PlannerLock lock;
    fftw_destroy_plan(plan);
  }
};

}  // namespace

struct RealFft::Plan {
  std::size_t size = 0;
  std::size_t filled = 0;  ///< the input is zero from here on
  std::unique_ptr<double, FftwFree> input;
  std::unique_ptr<fftw_complex, FftwFree> output;
  std::unique_ptr<fftw_plan_s, FftwDestroy> handle;
};

RealFft::RealFft(std::size_t size) : plan_(std::make_unique<Plan>()) {
  plan_->size = plan_->filled = size;
  plan_->input.reset(fftw_alloc_real(size));
  plan_->output.reset(fftw_alloc_complex(size / 2 + 1));
  if (!plan_->input || !plan_->output) throw std::bad_alloc();
  const PlannerLock lock;
  plan_->handle.reset(fftw_plan_dft_r2c_1d(static_cast<int>(size), plan_->input.get(),
                                           plan_->output.get(),
                                           FFTW_ESTIMATE | FFTW_PRESERVE_INPUT));
}

RealFft::RealFft(RealFft&&) noexcept = default;
RealFft& RealFft::operator=(RealFft&&) noexcept = default;
RealFft::~RealFft() = default;

std::size_t RealFft::size() const { return plan_->size; }

std::span<const std::complex<double>> RealFft::operator()(std::span<const double> samples) {
  if (samples.size() > size()) throw std::logic_error("more samples than the transform holds");
  double* input = plan_->input.get();
  std::copy(samples.begin(), samples.end(), input);
  std::fill(input + samples.size(), input + std::max(plan_->filled, samples.size()), 0.0);
  plan_->filled = samples.size();
  fftw_execute(plan_->handle.get());
  return {reinterpret_cast<const std::complex<double>*>(plan_->output.get()), size() / 2 + 1};
}

}  // namespace cwswarm
