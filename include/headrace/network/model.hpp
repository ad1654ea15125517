#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "headrace/core/curve.hpp"
#include "headrace/core/detail/require.hpp"
#include "headrace/core/ids.hpp"
#include "headrace/core/pattern.hpp"
#include "headrace/network/controls.hpp"
#include "headrace/network/links.hpp"
#include "headrace/network/nodes.hpp"
#include "headrace/network/options.hpp"

namespace headrace {

/// EPANET's flow units. The first five bring feet and inches with them, the rest metres.
enum class FlowUnit : std::uint8_t { cfs, gpm, mgd, imgd, afd, lps, lpm, mld, cmh, cmd, cms };

enum class PressureUnit : std::uint8_t { psi, kpa, metres, bar, feet };

/// Lines of a file that have no bearing on the hydraulics.
struct KeptSection {
    std::string name{};  ///< in capitals, without brackets
    std::vector<std::string> lines{};
};

/// What a file held besides the hydraulic model, kept for writing it again.
struct FileDetails {
    std::string name{};  ///< for messages
    FlowUnit flow_unit = FlowUnit::lps;
    PressureUnit pressure_unit = PressureUnit::metres;
    std::vector<KeptSection> kept{};
};

/// The description of a network, in SI units: plain data to fill in or change at will. Nothing is
/// checked until a Network is made of it.
struct Model {
    std::vector<std::string> title{};
    std::vector<Node> nodes{};
    std::vector<Link> links{};
    std::vector<Pattern> patterns{};
    std::vector<Curve> curves{};
    std::vector<Control> controls{};
    std::vector<Rule> rules{};
    Options options{};
    FileDetails file{};

    NodeId add_junction(std::string id, Junction junction);
    NodeId add_reservoir(std::string id, Reservoir reservoir);
    NodeId add_tank(std::string id, Tank tank);
    LinkId add_pipe(std::string id, NodeId from, NodeId to, Pipe pipe);
    LinkId add_pump(std::string id, NodeId from, NodeId to, Pump pump);
    LinkId add_valve(std::string id, NodeId from, NodeId to, Valve valve);
    LinkId add_link(std::string id, NodeId from, NodeId to, CustomLink link);
    PatternId add_pattern(std::string id, std::vector<double> factors);
    CurveId add_curve(std::string id, CurveKind kind, std::vector<Point> points);

    [[nodiscard]] Node& operator[](NodeId node) { return detail::entry(nodes, node.index); }
    [[nodiscard]] Link& operator[](LinkId link) { return detail::entry(links, link.index); }
    [[nodiscard]] const Node& operator[](NodeId node) const {
        return detail::entry(nodes, node.index);
    }
    [[nodiscard]] const Link& operator[](LinkId link) const {
        return detail::entry(links, link.index);
    }
    [[nodiscard]] const Pattern& operator[](PatternId pattern) const {
        return detail::entry(patterns, pattern.index);
    }
    [[nodiscard]] const Curve& operator[](CurveId curve) const {
        return detail::entry(curves, curve.index);
    }
};

}  // namespace headrace
