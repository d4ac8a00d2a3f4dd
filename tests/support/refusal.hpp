#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <initializer_list>
#include <string>

#include "cwswarm/errors.hpp"

namespace cwswarm::testing {

/// Whether `action` throws an InputError whose message holds each of `parts`.
inline ::testing::AssertionResult refuses_with(const std::function<void()>& action,
                                               std::initializer_list<std::string> parts) {
  try {
    action();
  } catch (const InputError& error) {
    const std::string message = error.what();
    for (const std::string& part : parts) {
      if (message.find(part) != std::string::npos) continue;
      return ::testing::AssertionFailure() << "no \"" << part << "\" in: " << message;
    }
    return ::testing::AssertionSuccess();
  }
  return ::testing::AssertionFailure() << "nothing was refused";
}

}  // namespace cwswarm::testing
