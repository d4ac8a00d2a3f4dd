#include "figures/figure.hpp"

#include <nlohmann/json.hpp>

#include "core/units.hpp"

namespace cwswarm {
namespace {

nlohmann::ordered_json layer_json(const Layer& layer) {
  nlohmann::ordered_json json;
  json["kind"] = layer.kind;
  json["role"] = layer.role;
  json["label"] = layer.label;
  json["variant"] = layer.variant;
  json["x"] = layer.x;
  json["y"] = layer.y;
  json["z"] = layer.z;
  json["levels"] = layer.levels;
  json["texts"] = nlohmann::ordered_json::array();
  for (const std::string& text : layer.texts) json["texts"].push_back(printable(text));
  return json;
}

nlohmann::ordered_json axis_json(const Axis& axis) {
  return {{"label", axis.label},
          {"log", axis.log},
          {"start", axis.range.low},
          {"end", axis.range.high}};
}

}  // namespace

void to_json(nlohmann::ordered_json& json, const Figure& figure) {
  json["name"] = figure.name;
  json["title"] = printable(figure.title);
  json["columns"] = figure.columns;
  json["panels"] = nlohmann::ordered_json::array();
  for (const Panel& panel : figure.panels) {
    nlohmann::ordered_json layers = nlohmann::ordered_json::array();
    for (const Layer& layer : panel.layers) layers.push_back(layer_json(layer));
    json["panels"].push_back({{"kind", panel.kind},
                              {"title", printable(panel.title)},
                              {"x", axis_json(panel.x)},
                              {"y", axis_json(panel.y)},
                              {"layers", layers}});
  }
}

}  // namespace cwswarm
