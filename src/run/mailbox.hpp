#pragma once

#include <optional>

#include "run/chunk_report.hpp"

namespace cwswarm {

/// Messages between the leader, which is worker 0, and the other workers, be they threads or ranks.
/// Sending never waits for the other side.
class Mailbox {
 public:
  struct Letter {
    int sender = 0;
    Words words;
  };

  virtual ~Mailbox() = default;

  virtual void send(int worker, Words words) = 0;
  virtual std::optional<Letter> receive() = 0;

  /// Whether every send has completed.
  virtual bool is_drained() { return true; }
};

}  // namespace cwswarm
