#pragma once

// What this process has of the machine that it runs on.
namespace cwswarm {

/// The cores that it may run on.
int usable_cores();

/// The memory that it may use, if the node's is divided among this many processes.
double usable_memory_bytes(int processes_on_node);

}  // namespace cwswarm
