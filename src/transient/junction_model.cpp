#include "transient/junction_model.hpp"

#include <string>
#include <utility>

#include "headrace/elements/outflow_laws.hpp"
#include "headrace/network/detail/elements.hpp"
#include "network/leaks.hpp"

namespace headrace::detail {
namespace {

/// A device as an outflow law.
struct DeviceLaw {
    const Devices* devices;
    std::size_t index;

    [[nodiscard]] ValueAndSlope outflow(double pressure) const {
        const ErasedDevice& device = devices->placed[index].device;
        return device.outflow(device.object, pressure, devices->step);
    }
};

class Extractor {
public:
    Extractor(const Model& whole, const JunctionFittings& fittings)
        : whole_(&whole),
          fittings_(fittings),
          node_of_(fittings.ports->head.size(), no_index),
          leaks_(leaks_by_node(whole)) {
        Model& model = part.model;
        model.options = whole.options;
        model.options.demand.default_pattern.reset();
        model.options.energy = {};
        model.options.quality = {};
        model.options.emitter.backflow = false;
        model.options.pipe_law.reset();  // an end valve must not follow it
        model.curves = whole.curves;
    }

    /// Adds the node if it is new. Its demand is given at each step.
    NodeId node(Index port) {
        if (node_of_[port] == no_index) {
            const Node& original = whole_->nodes[port];
            const auto* junction = std::get_if<Junction>(&original.element);
            enter(port, junction != nullptr
                            ? part.model.add_junction(original.id, *junction)
                            : part.model.add_reservoir(original.id, {elevation_of(original)}));
            if (auto* copy = std::get_if<Junction>(&part.model.nodes.back().element)) {
                set_outflows(port, *copy);
            }
        }
        return {node_of_[port]};
    }

    void add_lumped(const RigidLink& rigid) {
        const Index index = rigid.link;
        const Link& original = whole_->links[index];
        Link link{original.id, node(original.from.index), node(original.to.index), original.element,
                  original.mode};
        if (auto* pipe = std::get_if<Pipe>(&link.element)) {
            pipe->leak_area = pipe->leak_expansion = pipe->seepage = 0.0;
            pipe->law = pipe->law ? pipe->law : whole_->options.pipe_law;
            pipe->check_valve = rigid.is_one_way;
        } else if (const auto* pump = std::get_if<Pump>(&original.element)) {
            link.element = CustomLink{fittings_.pumps->law_of(index), 1.0, rigid.is_one_way,
                                      rated_flow(*whole_, *pump)};
        }
        part.model.links.push_back(std::move(link));
        part.link_of.push_back(index);
    }

    /// The valve is a piece of the pipe that is too short to lose anything.
    void add_end_valve(const RigidLink& entry) {
        const Link& original = whole_->links[entry.link];
        const auto& pipe = std::get<Pipe>(original.element);
        const bool is_at_start = entry.from == original.from.index;
        const Index inner = is_at_start ? entry.to : entry.from;
        node(is_at_start ? entry.from : entry.to);
        const Junction inside{.elevation = fittings_.ports->elevation[inner],
                              .pressure_driven = false};
        enter(inner,
              part.model.add_junction(unused_name("at the valve of pipe " + original.id), inside));
        // A user's roughness may mean nothing to the formula.
        const double smooth =
            whole_->options.head_loss == HeadLossFormula::hazen_williams ? 150.0 : 1e-6;
        const double roughness =
            friction_law(whole_->options, pipe) != nullptr ? smooth : pipe.roughness;
        part.model.add_pipe(original.id, {node_of_[entry.from]}, {node_of_[entry.to]},
                            {1e-9 * pipe.length, pipe.diameter, roughness, 0.0, entry.is_one_way});
        part.link_of.push_back(entry.link);
    }

    /// A network needs a source and a link.
    void complete() {
        const NodeId first = part.model.add_reservoir(unused_name("first spare"), {});
        const NodeId second = part.model.add_reservoir(unused_name("second spare"), {});
        part.model[part.model.add_valve(unused_name("spare"), first, second, {.diameter = 1.0})]
            .mode = LinkMode::closed;
    }

    JunctionModel part;

private:
    /// No file can hold an ID with Ctrl-Z.
    static std::string unused_name(const std::string& name) { return name + "\x1A"; }

    void set_outflows(Index port, Junction& junction) const {
        const Options& options = whole_->options;
        junction.demands.clear();
        if (!leaks_.empty() && leaks_[port].has_cracks()) {
            junction.outflows.emplace_back(leaks_[port].cracks);
        }
        if (junction.emitter > 0.0 && options.emitter.backflow &&
            fittings_.emitter_backflow[port] != 0) {
            junction.outflows.emplace_back(
                Emitter{std::exchange(junction.emitter, 0.0), options.emitter.exponent});
        }
        if (fittings_.ports->has_tap[port] != 0 && !junction.storage &&
            !junction.pressure_driven.value_or(options.demand.pressure_driven)) {
            junction.pressure_driven = true;
            junction.pressure_limits = {-0.05, 0.0};  // no tap runs under suction
        }
    }

    void enter(Index port, NodeId node) {
        node_of_[port] = node.index;
        part.port_of.push_back(port);
    }

    const Model* whole_;
    JunctionFittings fittings_;
    std::vector<Index> node_of_;
    std::vector<NodeLeaks> leaks_;
};

}  // namespace

JunctionModel make_junction_model(const Model& whole, std::span<const RigidLink> links,
                                  std::span<const Index> nodes, const JunctionFittings& fittings) {
    const Devices& devices = *fittings.devices;
    Extractor extractor{whole, fittings};
    for (const RigidLink& link : links) {
        if (link.is_end_valve) {
            extractor.add_end_valve(link);
        } else {
            extractor.add_lumped(link);
        }
    }
    for (const Index node : nodes) {
        extractor.node(node);
    }
    for (std::size_t index = 0; index < devices.placed.size(); ++index) {
        const NodeId node = extractor.node(devices.placed[index].node);
        std::get<Junction>(extractor.part.model[node].element)
            .outflows.emplace_back(DeviceLaw{&devices, index});
    }
    extractor.complete();
    return std::move(extractor.part);
}

}  // namespace headrace::detail
