#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "io/input_files.hpp"
#include "io/text/text_formats.hpp"

namespace cwswarm {

/// What pulsar tables and par files say about pulsars whose residuals are in other files.
class Catalogue {
 public:
  struct Listed {
    Pulsar pulsar;
    std::string origin;
    bool needs_data = false;  ///< a folder's own table promises residuals for each of its rows
  };

  /// Reads a pulsar table or a par file, and passes over any other kind.
  void add(const InputFile& file, TimingData& remarks);

  /// The flags by which any par file's jumps choose their rows.
  [[nodiscard]] const std::set<std::string>& flags_of_jumps() const { return flags_; }

  [[nodiscard]] const std::vector<Listed>& table_rows() const { return rows_; }

  /// The name of the pulsar that a file is named after, or else the file's stem.
  [[nodiscard]] std::string name_for(const std::filesystem::path& path) const;

  /// Whether that name is a pulsar's.
  [[nodiscard]] bool is_named_after_a_pulsar(const std::filesystem::path& path) const;

  /// The pulsar's row in the tables, if it has one.
  [[nodiscard]] std::optional<std::size_t> row_of(const std::string& name) const;

  /// The pulsar's par file, or null. Several must agree, and `notes` says which is used.
  [[nodiscard]] const ParFile* par_of(const std::string& name,
                                      std::vector<std::string>& notes) const;

 private:
  struct Par {
    ParFile file;
    std::string stem;
    std::string error;  ///< raised only if the pulsar is used
  };

  std::vector<Listed> rows_;
  std::vector<Par> pars_;
  std::set<std::string> flags_;
};

}  // namespace cwswarm
