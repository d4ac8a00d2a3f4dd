#pragma once

// What this process has of the machine that it runs on.
namespace cwswarm {

/// The cores that it may run on.
int usable_cores();

/// The memory that it may use, if the node's is divided among this many processes.
double usable_memory_bytes(int processes_on_node);

struct MemoryInUse {
  double now_bytes = 0;
  double peak_bytes = 0;
};

/// What it holds in memory, and the most that it has held.
MemoryInUse memory_in_use();

}  // namespace cwswarm
