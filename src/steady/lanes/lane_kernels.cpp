#include "steady/lanes/lane_kernels.hpp"

#include <algorithm>
#include <cstdint>
#include <ranges>
#include <type_traits>
#include <utility>

// Highway compiles this file once per instruction set, by including it again.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "steady/lanes/lane_kernels.cpp"  // NOLINT(cppcoreguidelines-macro-usage)
#include <hwy/foreach_target.h>

// These must follow foreach_target.h.
#include <hwy/highway.h>

#include "steady/lanes/lane_holders-inl.hpp"
#include "steady/lanes/lane_outlets-inl.hpp"

HWY_BEFORE_NAMESPACE();

namespace headrace::detail::HWY_NAMESPACE {
namespace {

/// Sets `inflow` to minus the demands and the outlets' flows, plus the flows of the given edges.
template <class Edges>
HWY_INLINE void start_balance(const LanePlan& plan, LaneArrays& arrays, Lanes outlet_flow,
                              const Edges& edges) {
    const Lanes inflow{arrays.inflow};
    const Lanes demand{arrays.at_node};
    const Lanes flow{arrays.flow};
    std::size_t place = 0;
    for (const Index node : plan.skeleton->nodes) {
        inflow.set(place++, hn::Neg(demand[node]));
    }
    for (std::size_t outlet = 0; outlet < plan.outlets.size(); ++outlet) {
        inflow.subtract(plan.outlets[outlet].place, outlet_flow[outlet]);
    }
    const std::span<const Index> from{plan.skeleton->core.from};
    const std::span<const Index> to{plan.skeleton->core.to};
    for (const std::size_t edge : edges) {
        const Vector value = flow[edge];
        inflow.subtract(from[edge], value);
        inflow.add(to[edge], value);
    }
}

std::size_t count_lanes() { return vector_width(); }

std::int64_t own_target() { return HWY_TARGET; }

std::size_t holders_room(const LanePlan& plan) { return LaneHolders<Lanes>::room_for(plan); }

void start_all(const LanePlan& plan, const ByLane<std::span<const double>>& demands,
               LaneArrays& arrays) {
    interleave(demands, arrays.at_node);
    const Lanes demand{arrays.at_node};
    start_outlets(plan, arrays);
    for (const LanePlan::Branch& branch : plan.branches) {
        demand.add(branch.parent, demand[branch.node]);
    }
    const Lanes head{arrays.head};
    for (std::size_t node = 0; node < plan.skeleton->nodes.size(); ++node) {
        head.set(node, all(plan.start->head[node]));
    }
    const Lanes flow{arrays.flow};
    for (std::size_t edge = 0; edge < plan.skeleton->links.size(); ++edge) {
        flow.set(edge, all(plan.start->links.flow[edge]));
    }
    auto member = plan.members.begin();
    for (const LanePlan::Conductor& chain : plan.plain) {
        Vector sum = flow[chain.edge];
        for (const auto end = member + chain.member_count; member != end; ++member) {
            sum = hn::MulAdd(all(member->share), hn::Sub(all(member->demand), demand[member->node]),
                             sum);
        }
        flow.set(chain.edge, sum);
    }
}

/// A shut pipe's loss is whatever its edge lacks.
void linearise_shut(LaneArrays& arrays) {
    // In s/m². It passes 10⁻¹² m³/s under 100 m.
    constexpr double shut_resistance = 1e14;
    for (std::size_t lane = 0; lane < vector_width(); ++lane) {
        if (const ShutPipe& shut = arrays.shut[lane]; shut.edge != no_index) {
            arrays.conductance[shut.edge * vector_width() + lane] = shut_resistance;
            const double residual =
                std::exchange(arrays.base_flow[shut.edge * vector_width() + lane], 0.0);
            if (shut.member != nullptr) {
                arrays.at_link[shut.member->link * vector_width() + lane] -= residual;
            }
        }
    }
}

/// Sums up how far off the conductors are.
void measure_residuals(const LanePlan& plan, LaneArrays& arrays) {
    const Lanes flows{arrays.flow};
    const Lanes slopes{arrays.conductance};
    const Lanes residuals{arrays.base_flow};
    Vector worst_head = all(0.0);
    Vector flow_error = all(0.0);
    Vector total_flow = all(0.0);
    for (const auto* conductors : {&plan.plain, &plan.with_laws}) {
        for (const LanePlan::Conductor& conductor : *conductors) {
            const Vector size = hn::Add(hn::Abs(residuals[conductor.edge]), all(1e-100));
            worst_head = hn::Max(worst_head, size);
            // The last term lets a NaN through.
            flow_error = hn::Add(flow_error, hn::MulAdd(all(conductor.pipe_count),
                                                        rough_ratio(size, slopes[conductor.edge]),
                                                        hn::Sub(size, size)));
            total_flow = hn::Add(total_flow, hn::Abs(flows[conductor.edge]));
        }
    }
    for (const Index edge : plan.throttled) {
        total_flow = hn::Add(total_flow, hn::Abs(flows[edge]));
    }
    ByLane<double> totals{};
    hn::StoreU(total_flow, Tag{}, totals.data());
    for (std::size_t lane = 0; lane < vector_width(); ++lane) {
        arrays.residuals[lane].total_flow += totals[lane];
    }
    hand_out(worst_head, arrays.residuals, &LinkResiduals::head);
    hand_out(flow_error, arrays.residuals, &LinkResiduals::flow);
}

void linearise_all_lanes(const LanePlan& plan, Slope slope, double outlet_share,
                         LaneArrays& arrays) {
    if (slope == Slope::chord) {
        with_pipes<LineariseByChord>(plan, arrays);
    } else if (plan.pipes.wall.empty()) {
        Linearise<PowerFriction, SharedPipe, Slope::tangent>::run(plan, plan.pipes, arrays);
    } else {
        Linearise<DarcyFriction, SharedPipe, Slope::tangent>::run(plan, plan.pipes, arrays);
    }
    const Lanes head{arrays.head};
    for (std::size_t place = 0; place < plan.with_laws.size(); ++place) {
        const LanePlan::Conductor& conductor = plan.with_laws[place];
        const Vector drop = hn::Sub(head[conductor.from], head[conductor.to]);
        Lanes{arrays.base_flow}.set(conductor.edge, hn::Sub(Lanes{arrays.law_loss}[place], drop));
        Lanes{arrays.conductance}.set(conductor.edge, Lanes{arrays.law_slope}[place]);
    }
    linearise_shut(arrays);
    measure_residuals(plan, arrays);
    with_pipes<LineariseOutlets>(plan, arrays, outlet_share);
}

void assemble(const LanePlan& plan, LaneArrays& arrays) {
    std::ranges::fill(arrays.matrix, 0.0);
    start_balance(plan, arrays, Lanes{arrays.outlet_base}, plan.throttled);
    const Lanes matrix{arrays.matrix};
    const Lanes inflow{arrays.inflow};
    const Lanes flow{arrays.flow};
    const Lanes conductances{arrays.conductance};
    const Lanes base_flow{arrays.base_flow};
    for (const auto* conductors : {&plan.plain, &plan.with_laws}) {
        for (const LanePlan::Conductor conductor : *conductors) {
            const Vector conductance = hn::Div(all(1.0), conductances[conductor.edge]);
            const Vector base =
                hn::NegMulAdd(conductance, base_flow[conductor.edge], flow[conductor.edge]);
            conductances.set(conductor.edge, conductance);
            base_flow.set(conductor.edge, base);
            matrix.add(conductor.cell, conductance);
            inflow.subtract(conductor.from, base);
            inflow.add(conductor.to, base);
        }
    }
    assemble_outlets(plan, arrays);
    for (const Index node : plan.given) {
        matrix.set(plan.schedule.neighbours.size() + node, all(1.0));
    }
}

/// Stops the flow of each shut pipe, and returns by how much that has lowered it.
ByLane<double> stop_shut(LaneArrays& arrays) {
    ByLane<double> stopped{};
    for (std::size_t lane = 0; lane < vector_width(); ++lane) {
        if (const ShutPipe& shut = arrays.shut[lane]; shut.edge != no_index) {
            const double rest = shut.member != nullptr
                                    ? -arrays.at_node[shut.member->node * vector_width() + lane]
                                    : 0.0;
            stopped[lane] =
                std::exchange(arrays.flow[shut.edge * vector_width() + lane], rest) - rest;
        }
    }
    return stopped;
}

/// The start's matrix still has the shut pipes, which take back a part of what was stopped. These
/// factors on the solution make the other links carry it all (Sherman and Morrison 1950).
ByLane<double> gains_for_shut(const LanePlan& plan, const StartTangent& tangent,
                              const LaneArrays& arrays, const ByLane<double>& stopped) {
    const Topology& core = plan.skeleton->core;
    ByLane<double> gains{};
    gains.fill(1.0);
    for (std::size_t lane = 0; lane < vector_width(); ++lane) {
        if (const ShutPipe& shut = arrays.shut[lane]; shut.is_only_change && stopped[lane] != 0.0) {
            const double drop = arrays.inflow[core.from[shut.edge] * vector_width() + lane] -
                                arrays.inflow[core.to[shut.edge] * vector_width() + lane];
            const double passed_on = 1.0 - tangent.conductance[shut.edge] * drop / stopped[lane];
            gains[lane] = passed_on > 1e-9 ? 1.0 / passed_on : 1.0;
        }
    }
    return gains;
}

/// Replaces the balances in `inflow` by the head changes.
template <class Matrix>
LaneHolders<Matrix> solve_changes(const LanePlan& plan, LaneArrays& arrays, Matrix matrix,
                                  Matrix conductance, Mask moves, Vector tolerance) {
    const Lanes x{arrays.inflow};
    const LaneHolders<Matrix> holders{plan, arrays, conductance};
    for (const Index node : plan.given) {
        x.clear(node);
    }
    const LaneLdlt<Matrix> factor{plan.schedule, matrix};
    if constexpr (std::is_same_v<Matrix, Lanes>) {
        factor.eliminate(x);
    } else {
        factor.substitute_forward(plan.schedule.body, x);
        factor.substitute_forward(plan.schedule.tail, x);
    }
    factor.substitute_back(plan.schedule.tail, x);
    holders.balance(factor, moves, tolerance);
    factor.substitute_back(plan.schedule.body, x);
    return holders;
}

/// Moves the heads and flows by them. The holders' extra flows are multiplied by `gain`.
template <class Matrix>
void advance(const LanePlan& plan, LaneArrays& arrays, const LaneHolders<Matrix>& holders,
             Vector gain, Matrix conductance, Lanes base_flow, Mask moves) {
    const Lanes x{arrays.inflow};
    const Lanes head{arrays.head};
    for (std::size_t node = 0; node < plan.schedule.nodes.size(); ++node) {
        head.set(node, hn::IfThenElse(moves, hn::Add(head[node], x[node]), head[node]));
    }
    const Lanes flows{arrays.flow};
    Vector sum = all(0.0);
    Vector largest = all(0.0);
    for (const auto* conductors : {&plan.plain, &plan.with_laws}) {
        for (const LanePlan::Conductor conductor : *conductors) {
            const Vector before = flows[conductor.edge];
            const Vector flow =
                hn::MulAdd(conductance[conductor.edge], hn::Sub(x[conductor.from], x[conductor.to]),
                           base_flow[conductor.edge]);
            flows.set(conductor.edge, hn::IfThenElse(moves, flow, before));
            const Vector size = hn::Abs(hn::Sub(flow, before));
            sum = hn::MulAdd(all(conductor.pipe_count), size, sum);
            largest = hn::Max(largest, size);
        }
    }
    for (std::size_t place = 0; place < plan.holders.size(); ++place) {
        const LanePlan::Holder& holder = plan.holders[place];
        const Vector extra = hn::Mul(gain, holders.extra_flow(place));
        flows.add_product(holder.edge, all(holder.direction), extra);
        sum = hn::Add(sum, hn::Abs(extra));
        largest = hn::Max(largest, hn::Abs(extra));
    }
    hand_out(sum, arrays.change, &FlowChange::sum);
    hand_out(largest, arrays.change, &FlowChange::largest);
}

void step_all(const LanePlan& plan, const ByLane<double>& moving, const ByLane<double>& tolerance,
              LaneArrays& arrays) {
    assemble(plan, arrays);
    const Mask moves = hn::Gt(hn::LoadU(Tag{}, moving.data()), all(0.0));
    const Lanes conductance{arrays.conductance};
    const auto holders = solve_changes(plan, arrays, Lanes{arrays.matrix}, conductance, moves,
                                       hn::LoadU(Tag{}, tolerance.data()));
    advance(plan, arrays, holders, all(1.0), conductance, Lanes{arrays.base_flow}, moves);
    move_outlets(plan, arrays, Lanes{arrays.outlet_base}, Lanes{arrays.outlet_slope}, moves);
    move_taps(plan, arrays, moves);
}

void predict_all(const LanePlan& plan, const StartTangent& tangent, LaneArrays& arrays) {
    const ByLane<double> stopped = stop_shut(arrays);
    start_balance(plan, arrays, Lanes{arrays.outlet_flow},
                  std::views::iota(std::size_t{0}, plan.skeleton->links.size()));
    const Mask every = hn::FirstN(Tag{}, vector_width());
    const Shared conductance{tangent.conductance};
    const auto holders = solve_changes(plan, arrays, Shared{tangent.factor}, conductance, every,
                                       all(tangent.tolerance));
    const ByLane<double> gains = gains_for_shut(plan, tangent, arrays, stopped);
    const Vector gain = hn::LoadU(Tag{}, gains.data());
    const Lanes x{arrays.inflow};
    const std::size_t to_scale = stopped == ByLane<double>{} ? 0 : plan.schedule.nodes.size();
    for (std::size_t node = 0; node < to_scale; ++node) {
        x.set(node, hn::Mul(gain, x[node]));
    }
    advance(plan, arrays, holders, gain, conductance, Lanes{arrays.flow}, every);
    move_outlets(plan, arrays, Lanes{arrays.outlet_flow}, Shared{tangent.outlet_slope}, every);
    stop_shut(arrays);
}

void finish_all(const LanePlan& plan, LaneArrays& arrays, const ByLane<std::span<double>>& heads,
                const ByLane<std::span<double>>& flows) {
    start_balance(plan, arrays, Lanes{arrays.outlet_flow},
                  std::views::iota(std::size_t{0}, plan.skeleton->links.size()));
    with_pipes<Spread>(plan, arrays, arrays.mass_residual.data());
    separate(arrays.at_node, heads);
    separate(arrays.at_link, flows);
}

}  // namespace
}  // namespace headrace::detail::HWY_NAMESPACE

HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headrace::detail {

HWY_EXPORT(count_lanes);
HWY_EXPORT(own_target);
HWY_EXPORT(holders_room);
HWY_EXPORT(start_all);
HWY_EXPORT(linearise_all_lanes);

HWY_EXPORT(step_all);
HWY_EXPORT(predict_all);
HWY_EXPORT(finish_all);

std::size_t lane_count() { return HWY_DYNAMIC_DISPATCH(count_lanes)(); }

std::string_view instruction_set() { return hwy::TargetName(HWY_DYNAMIC_DISPATCH(own_target)()); }

LaneArrays::LaneArrays(const LanePlan& plan)
    : at_node(lane_count() * (plan.skeleton->nodes.size() + plan.branches.size())),
      at_link(lane_count() * plan.skeleton->places.size()),
      raised(at_link),
      head(lane_count() * plan.skeleton->nodes.size()),
      inflow(head),
      flow(lane_count() * plan.skeleton->links.size()),
      base_flow(flow),
      conductance(flow),
      law_loss(lane_count() * plan.with_laws.size()),
      law_slope(law_loss),
      matrix(lane_count() * plan.cell_count()),
      tail_scratch(head),
      krylov(lane_count() * HWY_DYNAMIC_DISPATCH(holders_room)(plan)) {}

void start_lanes(const LanePlan& plan, const ByLane<std::span<const double>>& demands,
                 LaneArrays& arrays) {
    HWY_DYNAMIC_DISPATCH(start_all)(plan, demands, arrays);
}

void predict_lanes(const LanePlan& plan, const StartTangent& tangent, LaneArrays& arrays) {
    HWY_DYNAMIC_DISPATCH(predict_all)(plan, tangent, arrays);
}

void linearise_lanes(const LanePlan& plan, Slope slope, double outlet_share, LaneArrays& arrays) {
    HWY_DYNAMIC_DISPATCH(linearise_all_lanes)(plan, slope, outlet_share, arrays);
}

void step_lanes(const LanePlan& plan, const ByLane<double>& moving, const ByLane<double>& tolerance,
                LaneArrays& arrays) {
    HWY_DYNAMIC_DISPATCH(step_all)(plan, moving, tolerance, arrays);
}

void finish_lanes(const LanePlan& plan, LaneArrays& arrays, const ByLane<std::span<double>>& heads,
                  const ByLane<std::span<double>>& flows) {
    HWY_DYNAMIC_DISPATCH(finish_all)(plan, arrays, heads, flows);
}

}  // namespace headrace::detail
#endif
