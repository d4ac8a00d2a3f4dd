#pragma once

namespace cwswarm {

/// What the likelihood of a steady source does about the pulsar terms, whose phases are unknown.
enum class PulsarTerms { maximised, left_out, averaged };

}  // namespace cwswarm
