#pragma once

#include <algorithm>

#include "headrace/core/detail/require.hpp"
#include "headrace/steady/sensitivity.hpp"
#include "steady/sensitivities/tangent_system.hpp"

namespace headrace::detail {

/// The one equation that a parameter enters, and by how much per unit.
struct Influence {
    std::vector<double> Disturbance::* kind;
    Index index;
    double size;
};

/// Of a single law at a fixed flow, where a central difference is good to ten digits.
template <class Function>
double local_slope(const Function& function, double at) {
    const double step = 1e-6 * (at == 0.0 ? 1e-3 : std::abs(at));
    return (function(at + step) - function(at - step)) / (2.0 * step);
}

template <class Holder>
double law_value(const Holder& law, double x, double setting = 0.0) {
    return LawAccess::erased(law).at({x, setting}).value;
}

/// A network's equations at one solution, and how each parameter enters them.
class LinearisedNetwork {
public:
    LinearisedNetwork(const Network& network, SteadyOptions options)
        : method(network, on_whole_graph(std::move(options))),
          topology(&NetworkAccess::topology(network)),
          tangent(method),
          cause(*topology),
          effect(*topology),
          derivatives{cause.outflow, cause.loss},
          weights(derivatives) {}

    /// Takes up a solution that was found elsewhere, in which nothing is rationed. `storage` is as
    /// for NetworkEquations::load().
    void place(const StateData& solution, std::span<const double> storage) {
        SteadyEquations& equations = method.whole().equations();
        equations.outflows().set_demands(model(), solution);
        equations.load(solution, storage);
        equations.restate();
        stage = Stage::solved;
    }

    void factorise() {
        require(stage != Stage::unsolved, "derivatives need a converged solve, with no edit since");
        if (stage == Stage::solved) {
            require(tangent.factorise(),
                    "the solution has no derivatives: some heads or valve flows are not fixed by "
                    "the equations there");
            stage = Stage::factorised;
            const auto islands = method.whole().equations().zones().island_nodes();
            rationed.assign(islands.begin(), islands.end());
            std::ranges::transform(method.rationing().rations(), std::back_inserter(rationed),
                                   &Ration::node);
            // Where nothing flows, no small change would make it flow.
            std::erase_if(rationed,
                          [&](Index node) { return tangent.iterate().cut_off[node] != 0; });
        }
    }

    /// Rations follow the demands by rules that the linearised equations know nothing of.
    void require_unrationed(Index node) const {
        if (std::ranges::count(rationed, node) > 0) {
            const Node& junction = model().nodes[node];
            throw InputError(Problem::refused_inflow,
                             label(junction) +
                                 " is in a zone whose inflows and demands are made to balance, so "
                                 "there are no derivatives there",
                             junction.id);
        }
    }

    void add_weights(const Output& output) {
        for (const auto& [node, weight] : output.heads) {
            require(node.index < weights.heads.size() && std::isfinite(weight),
                    "an output needs nodes of the network, and finite weights");
            if (tangent.iterate().cut_off[node.index] != 0) {
                throw InputError(
                    Problem::cut_off,
                    label(model()[node]) + " is cut off, so its head has no derivative",
                    model()[node].id);
            }
            require_unrationed(node.index);
            weights.heads[node.index] += weight;
        }
        for (const auto& [link, weight] : output.flows) {
            require(link.index < weights.flows.size() && std::isfinite(weight),
                    "an output needs links of the network, and finite weights");
            require_unrationed(model()[link].from.index);
            require_unrationed(model()[link].to.index);
            weights.flows[link.index] += weight;
        }
    }

    [[nodiscard]] Influence influence_of(const Parameter& parameter) const {
        return std::visit([this](const auto& by) { return influence_by(by); }, parameter);
    }

    /// For any one kind of Parameter.
    template <class By>
    [[nodiscard]] Influence influence_by(const By& by) const {
        Influence found = influence(by);
        // A rationed zone passes nothing on to the rest.
        if (found.kind == &Disturbance::outflow && std::ranges::count(rationed, found.index) > 0) {
            found.size = 0.0;
        }
        return found;
    }

    [[nodiscard]] double loss_by_roughness(Index link, const Pipe& pipe) const {
        const Options& options = model().options;
        const double flow = flow_in(link);
        if (options.head_loss == HeadLossFormula::darcy_weisbach || pipe.roughness == 0.0 ||
            friction_law(options, pipe) != nullptr) {
            return by_pipe_value(link, pipe, &Pipe::roughness);
        }
        const double minor =
            pipe.minor_loss > 0.0
                ? minor_resistance(pipe.minor_loss, pipe.diameter, options.constants)
                : 0.0;
        const double friction =
            tangent.iterate().links.loss[link] - flow * (minor * std::abs(flow) + least_slope);
        return (options.head_loss == HeadLossFormula::hazen_williams ? -hazen_williams_exponent
                                                                     : 2.0) *
               friction / pipe.roughness;
    }

    [[nodiscard]] const Model& model() const { return method.network().model(); }

    enum class Stage : std::uint8_t { unsolved, solved, factorised, has_adjoint };

    GradientMethod method;
    const Topology* topology;
    TangentSystem tangent;
    Disturbance cause;
    Disturbance effect;
    StateDerivatives derivatives;
    StateDerivatives weights;
    Stage stage = Stage::unsolved;
    std::vector<Index> rationed;  ///< junctions

private:
    /// Derivatives are wanted of every pipe.
    static SteadyOptions on_whole_graph(SteadyOptions options) {
        options.newton = {.reduce = false};
        return options;
    }

    [[nodiscard]] double flow_in(Index link) const { return tangent.iterate().links.flow[link]; }

    [[noreturn]] static void refuse(const std::string& name, const std::string& id,
                                    const char* cause) {
        throw InputError(Problem::invalid_value, name + cause, id);
    }

    template <class Type>
    [[nodiscard]] const Type& element(LinkId link, const char* otherwise) const {
        require(link.index < model().links.size(),
                "the parameter is of a link that is not in the network");
        const auto* found = std::get_if<Type>(&model()[link].element);
        if (found == nullptr) {
            refuse(label(model()[link]), model()[link].id, otherwise);
        }
        return *found;
    }

    void check_node(NodeId node, bool is_source) const {
        require(node.index < model().nodes.size(),
                "the parameter is of a node that is not in the network");
        if ((topology->fixed_head[node.index] != 0) != is_source) {
            refuse(label(model()[node]), model()[node].id,
                   is_source ? " has no given head" : " is not a junction");
        }
    }

    [[nodiscard]] double by_pipe_value(Index link, Pipe pipe, double Pipe::* field) const {
        return local_slope(
            [&](double value) {
                pipe.*field = value;
                return pipe_loss(model().options, pipe, flow_in(link)).value;
            },
            pipe.*field);
    }

    [[nodiscard]] double valve_loss_at(Index link, const Valve& valve, Command command) const {
        const Constants& constants = model().options.constants;
        if (valve.type == ValveType::pbv) {
            return PressureBreaker{valve.diameter, valve.minor_loss, constants}
                .head_loss(flow_in(link), command.mode == LinkMode::active ? command.setting : 0.0)
                .value;
        }
        const double coefficient =
            valve.type == ValveType::gpv ? 0.0 : loss_coefficient(model(), valve, command);
        return minor_resistance(coefficient, valve.diameter, constants) * flow_in(link) *
               std::abs(flow_in(link));
    }

    [[nodiscard]] Influence influence(ByDemand by) const {
        check_node(by.junction, false);
        return {&Disturbance::outflow, by.junction.index, tangent.demand_share(by.junction.index)};
    }

    [[nodiscard]] Influence influence(ByHead by) const {
        check_node(by.source, true);
        for (const LinkId link : topology->links_at[by.source.index]) {
            const auto* custom = std::get_if<CustomLink>(&model()[link].element);
            if (custom != nullptr && custom->outlet_elevation && model()[link].to == by.source) {
                refuse(label(model()[by.source]), model()[by.source].id,
                       " takes a free discharge, so its head cannot be a parameter");
            }
        }
        return {&Disturbance::given_head, by.source.index, 1.0};
    }

    [[nodiscard]] Influence influence(ByRoughness by) const {
        return {&Disturbance::loss, by.pipe.index,
                loss_by_roughness(by.pipe.index, element<Pipe>(by.pipe, " has no roughness"))};
    }

    [[nodiscard]] Influence influence(ByDiameter by) const {
        const Index link = by.link.index;
        if (link < model().links.size() &&
            std::holds_alternative<Pipe>(model().links[link].element)) {
            return {
                &Disturbance::loss, link,
                by_pipe_value(link, std::get<Pipe>(model().links[link].element), &Pipe::diameter)};
        }
        Valve valve = element<Valve>(by.link, " has no diameter");
        const auto loss = [&](double diameter) {
            valve.diameter = diameter;
            return valve_loss_at(link, valve, tangent.command(link));
        };
        return {&Disturbance::loss, link, local_slope(loss, valve.diameter)};
    }

    [[nodiscard]] Influence influence(BySetting by) const {
        const Index index = by.link.index;
        require(index < model().links.size(),
                "the parameter is of a link that is not in the network");
        const Link& link = model().links[index];
        const Command command = tangent.command(index);
        const Regime regime = tangent.iterate().regime[index];
        if (std::holds_alternative<Pipe>(link.element)) {
            refuse(label(link), link.id, " has no setting");
        }
        if (regime == Regime::holds_head) {
            return {&Disturbance::given_head,
                    valve_type(link) == ValveType::prv ? link.to.index : link.from.index, 1.0};
        }
        if (regime == Regime::holds_flow) {  // unless a full tank is what throttles it
            const bool is_limit =
                command.mode == LinkMode::imposed_flow || valve_type(link) == ValveType::fcv;
            return {&Disturbance::given_flow, index,
                    is_limit && flow_in(index) == command.setting ? 1.0 : 0.0};
        }
        if (regime == Regime::closed || command.mode == LinkMode::imposed_flow ||
            command.mode == LinkMode::bypassed) {
            return {&Disturbance::loss, index, 0.0};
        }
        if (const auto* valve = std::get_if<Valve>(&link.element)) {
            return {&Disturbance::loss, index,
                    local_slope(
                        [&](double setting) {
                            return valve_loss_at(index, *valve, {command.mode, setting});
                        },
                        command.setting)};
        }
        const auto* custom = std::get_if<CustomLink>(&link.element);
        const AnyLinkLaw law =
            custom != nullptr ? custom->law : pump_law(model(), std::get<Pump>(link.element));
        return {&Disturbance::loss, index,
                local_slope([&](double setting) { return law_value(law, flow_in(index), setting); },
                            command.setting)};
    }

    [[nodiscard]] Influence influence(const ByLinkLaw& by) const {
        const auto& custom = element<CustomLink>(by.element, " is not a custom link");
        const Index link = by.element.index;
        const Command command = tangent.command(link);
        const double setting =
            command.mode == LinkMode::imposed_flow ? custom.setting : command.setting;
        const double change = law_value(by.above, flow_in(link), setting) -
                              law_value(by.below, flow_in(link), setting);
        return {&Disturbance::loss, link,
                command.mode == LinkMode::bypassed ? 0.0 : change / (2.0 * by.step)};
    }

    [[nodiscard]] Influence influence(const ByOutflowLaw& by) const {
        check_node(by.element, false);
        const double pressure =
            tangent.iterate().head[by.element.index] - topology->elevation[by.element.index];
        return {&Disturbance::outflow, by.element.index,
                (law_value(by.above, pressure) - law_value(by.below, pressure)) / (2.0 * by.step)};
    }
};

}  // namespace headrace::detail
