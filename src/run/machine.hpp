#pragma once

// The cores and the memory that are available to this process.
namespace cwswarm {

/// The cores that this process may run on.
int usable_cores();

/// The memory that this process may use, if the node's is divided among this many processes.
double usable_memory_bytes(int processes_on_node);

struct MemoryInUse {
  double now_bytes = 0;
  double peak_bytes = 0;
};

/// This process's resident memory, now and at its peak.
MemoryInUse memory_in_use();

}  // namespace cwswarm
