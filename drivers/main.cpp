#include "command.hpp"

int main(int argc, char** argv) { return cwswarm::run_program({argv + 1, argv + argc}); }
