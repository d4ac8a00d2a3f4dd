#pragma once

#include <istream>
#include <string>

namespace cwswarm {

/// The Markdown page with the table under each line `<!-- generated options: GROUP;GROUP -->`
/// written anew from the declarations.
std::string with_option_tables(std::istream& page);

}  // namespace cwswarm
