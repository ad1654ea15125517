#include "steady/lanes/lane_kernels.hpp"

#include <algorithm>
#include <cstdint>
#include <ranges>
#include <type_traits>

// Highway compiles this file once per instruction set, by including it again.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "steady/lanes/lane_kernels.cpp"  // NOLINT(cppcoreguidelines-macro-usage)
#include <hwy/foreach_target.h>

// These must follow foreach_target.h.
#include <hwy/highway.h>

#include "steady/lanes/lane_holders-inl.hpp"
#include "steady/laws/pipe_laws-inl.hpp"

HWY_BEFORE_NAMESPACE();

namespace headrace::detail::HWY_NAMESPACE {
namespace {

// Later releases of Highway do not call the last two scalable, though their vectors have no size.
#if HWY_HAVE_SCALABLE || HWY_TARGET == HWY_SVE_256 || HWY_TARGET == HWY_SVE2_128

// There are no arrays of these vectors to transpose, so the values move one by one.

void interleave(const ByLane<std::span<const double>> rows, std::span<double> values) {
    for (std::size_t item = 0; item < rows[0].size(); ++item) {
        for (std::size_t lane = 0; lane < vector_width(); ++lane) {
            values[item * vector_width() + lane] = rows[lane][item];
        }
    }
}

void separate(std::span<double> values, const ByLane<std::span<double>> rows) {
    for (std::size_t item = 0; item < rows[0].size(); ++item) {
        for (std::size_t lane = 0; lane < vector_width(); ++lane) {
            rows[lane][item] = values[item * vector_width() + lane];
        }
    }
}

#else

constexpr std::size_t side = hn::MaxLanes(Tag{});

// NOLINTNEXTLINE(*-avoid-c-arrays): a vector type may lose its attributes in a template
using Square = Vector[side];

/// By perfect shuffles, each of which rotates the bits of a value's position.
HWY_INLINE void transpose([[maybe_unused]] Square& rows) {
#if HWY_TARGET != HWY_SCALAR
#pragma GCC unroll 3
    for (std::size_t round = 1; round < side; round *= 2) {
        Square next;
#pragma GCC unroll 4
        for (std::size_t pair = 0; pair < side / 2; ++pair) {
            next[pair] = hn::ConcatEven(Tag{}, rows[2 * pair + 1], rows[2 * pair]);
            next[pair + side / 2] = hn::ConcatOdd(Tag{}, rows[2 * pair + 1], rows[2 * pair]);
        }
#pragma GCC unroll 8
        for (std::size_t row = 0; row < side; ++row) {
            rows[row] = next[row];
        }
    }
#endif
}

void interleave(const ByLane<std::span<const double>> rows, std::span<double> values) {
    std::size_t item = 0;
    for (; item + side <= rows[0].size(); item += side) {
        Square square;
#pragma GCC unroll 8
        for (std::size_t lane = 0; lane < side; ++lane) {
            square[lane] = hn::LoadU(Tag{}, &rows[lane][item]);
        }
        transpose(square);
#pragma GCC unroll 8
        for (std::size_t next = 0; next < side; ++next) {
            Lanes{values}.set(item + next, square[next]);
        }
    }
    for (std::size_t at = item * side; at < values.size(); ++at) {
        values[at] = rows[at % side][at / side];
    }
}

void separate(std::span<double> values, const ByLane<std::span<double>> rows) {
    std::size_t item = 0;
    for (; item + side <= rows[0].size(); item += side) {
        Square square;
#pragma GCC unroll 8
        for (std::size_t next = 0; next < side; ++next) {
            square[next] = Lanes{values}[item + next];
        }
        transpose(square);
#pragma GCC unroll 8
        for (std::size_t lane = 0; lane < side; ++lane) {
            hn::StoreU(square[lane], Tag{}, &rows[lane][item]);
        }
    }
    for (std::size_t at = item * side; at < values.size(); ++at) {
        rows[at % side][at / side] = values[at];
    }
}

#endif

template <class Record>
HWY_INLINE void hand_out(Vector values, ByLane<Record>& records, double Record::* field) {
    ByLane<double> lanes{};
    hn::StoreU(values, Tag{}, lanes.data());
    for (std::size_t lane = 0; lane < vector_width(); ++lane) {
        records[lane].*field = lanes[lane];
    }
}

/// These read one pipe's coefficients.
struct SharedPipe {
    Index link;

    HWY_INLINE Vector operator()(const AlignedDoubles& values) const { return all(values[link]); }
};

struct OwnPipe {
    Index link;

    HWY_INLINE Vector operator()(const AlignedDoubles& values) const {
        return load(values, link * vector_width());
    }
};

/// Calls `Task<Law, Read>::run(pipes, arguments...)` for the friction law and the coefficients in
/// use.
template <template <class, class> class Task, class... Arguments>
void with_pipes(const LanePlan& plan, LaneArrays& arrays, Arguments... arguments) {
    const bool shared = arrays.own_pipes.resistance.empty();
    const auto power =
        shared ? Task<PowerFriction, SharedPipe>::run : Task<PowerFriction, OwnPipe>::run;
    const auto darcy =
        shared ? Task<DarcyFriction, SharedPipe>::run : Task<DarcyFriction, OwnPipe>::run;
    (plan.pipes.wall.empty() ? power : darcy)(plan, shared ? plan.pipes : arrays.own_pipes, arrays,
                                              arguments...);
}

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

/// Keeps each conductor's residual and slope for the next step, and sums up how far off they are.
struct Misses {
    HWY_INLINE void add(const LanePlan::Conductor& conductor, Vector flow, Vector residual,
                        Vector slope) {
        slopes.set(conductor.edge, slope);
        residuals.set(conductor.edge, residual);
        const Vector size = hn::Add(hn::Abs(residual), all(1e-100));
        worst_head = hn::Max(worst_head, size);
        // The last term lets a NaN through.
        flow_error = hn::Add(flow_error, hn::MulAdd(all(conductor.pipe_count),
                                                    rough_ratio(size, slope), hn::Sub(size, size)));
        total_flow = hn::Add(total_flow, hn::Abs(flow));
    }

    Member worst_head, flow_error, total_flow;  // NOLINT(*-ref-data-members)
    Lanes slopes, residuals;
};

template <class Law, class Read, Slope Kind>
struct Linearise {
    static void run(const LanePlan& plan, const PipeCoefficients& pipes, LaneArrays& arrays) {
        constexpr bool wakes_idle = Kind == Slope::tangent;
        const Law law{pipes};
        const Lanes raised{arrays.raised};
        const Lanes demand{arrays.at_node};
        const Lanes loss{arrays.at_link};
        const Lanes head{arrays.head};
        const Lanes flows{arrays.flow};
        Misses misses{all(0.0), all(0.0), all(0.0), Lanes{arrays.conductance},
                      Lanes{arrays.base_flow}};
        std::size_t pipe = 0;
        auto member = plan.members.begin();
        for (const LanePlan::Conductor& conductor : plan.plain) {
            const Vector flow = flows[conductor.edge];
            const Vector typical = Read{conductor.link}(pipes.first_flow);
            raised.set(pipe++, Law::base(pipes, Read{conductor.link}, rate_of<wakes_idle>(flow, typical)));
            for (const auto end = member + conductor.member_count; member != end; ++member) {
                const Vector own = hn::Add(flow, demand[member->node]);
                raised.set(pipe++, Law::base(pipes, Read{member->link}, rate_of<wakes_idle>(own, typical)));
            }
        }
        law.raise_all(std::span{arrays.raised}.first(pipe * vector_width()));
        pipe = 0;
        member = plan.members.begin();
        for (const LanePlan::Conductor conductor : plan.plain) {
            const Vector flow = flows[conductor.edge];
            const Vector typical = Read{conductor.link}(pipes.first_flow);
            SeriesLoss series{all(0.0), all(0.0), all(0.0), all(0.0)};
            series.add(law, pipes, Read{conductor.link}, flow, rate_of<wakes_idle>(flow, typical), raised[pipe++]);
            for (const auto end = member + conductor.member_count; member != end; ++member) {
                const Vector own = hn::Add(flow, demand[member->node]);
                loss.set(member->link, series.add(law, pipes, Read{member->link}, own,
                                                  rate_of<wakes_idle>(own, typical), raised[pipe++]));
                misses.total_flow = hn::Add(misses.total_flow, hn::Abs(own));
            }
            const Vector drop = hn::Sub(head[conductor.from], head[conductor.to]);
            misses.add(conductor, flow, hn::Sub(series.loss, drop), series.slope(Kind, drop));
        }
        for (std::size_t place = 0; place < plan.with_laws.size(); ++place) {
            const LanePlan::Conductor& conductor = plan.with_laws[place];
            const Vector drop = hn::Sub(head[conductor.from], head[conductor.to]);
            misses.add(conductor, flows[conductor.edge],
                       hn::Sub(Lanes{arrays.law_loss}[place], drop),
                       Lanes{arrays.law_slope}[place]);
        }
        for (const Index edge : plan.throttled) {
            misses.total_flow = hn::Add(misses.total_flow, hn::Abs(flows[edge]));
        }
        hand_out(misses.worst_head, arrays.residuals, &LinkResiduals::head);
        hand_out(misses.flow_error, arrays.residuals, &LinkResiduals::flow);
        hand_out(misses.total_flow, arrays.residuals, &LinkResiduals::total_flow);
    }
};

template <class Law, class Read>
using LineariseByChord = Linearise<Law, Read, Slope::chord>;

/// From the core outwards, replaces demands by heads and losses by flows.
template <class Law, class Read>
struct Spread {
    static void run(const LanePlan& plan, const PipeCoefficients& pipes, LaneArrays& arrays,
                    double* mass_residual) {
        const Law law{pipes};
        const Lanes raised{arrays.raised};
        const Lanes at_node{arrays.at_node};
        const Lanes at_link{arrays.at_link};
        const Lanes head{arrays.head};
        const Lanes inflow{arrays.inflow};
        const Lanes flows{arrays.flow};
        const Skeleton& skeleton = *plan.skeleton;
        Vector worst = all(0.0);
        for (std::size_t node = 0; node < skeleton.nodes.size(); ++node) {
            at_node.set(skeleton.nodes[node], head[node]);
            const bool must_balance =
                skeleton.core.fixed_head[node] == 0 && plan.start->cut_off[node] == 0;
            worst = must_balance ? hn::Max(worst, hn::Abs(inflow[node])) : worst;
        }
        for (std::size_t edge = 0; edge < skeleton.links.size(); ++edge) {
            const bool is_chain = edge < skeleton.chain_direction.size();
            at_link.set(
                skeleton.links[edge],
                is_chain ? hn::Mul(all(skeleton.chain_direction[edge]), flows[edge]) : flows[edge]);
        }
        std::size_t pipe = 0;
        for (; pipe < plan.branches.size() && plan.branches[pipe].chain == no_index; ++pipe) {
            const LanePlan::Branch& branch = plan.branches[pipe];
            raised.set(pipe, Law::base(pipes, Read{branch.link}, hn::Abs(at_node[branch.node])));
        }
        law.raise_all(std::span{arrays.raised}.first(pipe * vector_width()));
        SeriesLoss forest{all(0.0), all(0.0), all(0.0), all(0.0)};
        for (const LanePlan::Branch branch : std::views::reverse(plan.branches)) {
            const bool is_in_forest = branch.chain == no_index;
            const Vector flow = is_in_forest ? at_node[branch.node]
                                             : hn::Add(flows[branch.chain], at_node[branch.node]);
            const Vector loss = is_in_forest
                                    ? forest.add(law, pipes, Read{branch.link}, flow, hn::Abs(flow), raised[--pipe])
                                    : at_link[branch.link];
            at_node.set(branch.node, hn::Sub(at_node[branch.parent], loss));
            at_link.set(branch.link, hn::Mul(all(branch.direction), flow));
        }
        hn::StoreU(hn::MulAdd(all(0.0), forest.size, worst), Tag{}, mass_residual);
    }
};

std::size_t count_lanes() { return vector_width(); }

std::int64_t own_target() { return HWY_TARGET; }

std::size_t holders_room(const LanePlan& plan) { return LaneHolders<Lanes>::room_for(plan); }

void start_all(const LanePlan& plan, const ByLane<std::span<const double>>& demands,
               LaneArrays& arrays) {
    interleave(demands, arrays.at_node);
    const Lanes demand{arrays.at_node};
    const Lanes scale{arrays.outlet_scale};
    for (std::size_t index = 0; index < plan.outlets.size(); ++index) {
        const LanePlan::Outlet& outlet = plan.outlets[index];
        if (outlet.is_demand) {
            scale.set(index, hn::Max(demand[outlet.node], all(0.0)));
            demand.subtract(outlet.node, scale[index]);
        }
        Lanes{arrays.outlet_flow}.set(index, hn::Mul(scale[index], all(outlet.start_share)));
    }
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

void linearise_all_lanes(const LanePlan& plan, Slope slope, LaneArrays& arrays) {
    if (slope == Slope::chord) {
        with_pipes<LineariseByChord>(plan, arrays);
    } else if (plan.pipes.wall.empty()) {
        Linearise<PowerFriction, SharedPipe, Slope::tangent>::run(plan, plan.pipes, arrays);
    } else {
        Linearise<DarcyFriction, SharedPipe, Slope::tangent>::run(plan, plan.pipes, arrays);
    }
}

/// The tangent of a demand that has left its range is zero, and would send it across the range and
/// back; the chord brings it home.
void linearise_all_outlets(const LanePlan& plan, double tolerance, LaneArrays& arrays) {
    const Lanes head{arrays.head};
    const Lanes bases{arrays.outlet_base};
    const Lanes slopes{arrays.outlet_slope};
    const Vector zero = all(0.0);
    Vector worst = zero;
    for (std::size_t index = 0; index < plan.outlets.size(); ++index) {
        const LanePlan::Outlet& outlet = plan.outlets[index];
        const Vector scale = Lanes{arrays.outlet_scale}[index];
        const Vector flow = Lanes{arrays.outlet_flow}[index];
        const Vector most = all(outlet.is_demand ? 1.0 : 1e50);  // of both x and its root
        const Vector x =
            hn::Mul(hn::Sub(head[outlet.place], all(outlet.datum)), all(outlet.per_range));
        if (hn::AllTrue(Tag{}, hn::And(hn::Ge(x, most), hn::Eq(flow, scale)))) {
            bases.set(index, scale);  // as below, but sooner
            slopes.clear(index);
            continue;
        }
        const Vector root = hn::Sqrt(hn::Min(hn::Max(x, zero), most));
        const Vector share = hn::IfThenElseZero(hn::Gt(scale, zero),
                                                hn::Min(hn::Max(hn::Div(flow, scale), zero), most));
        const auto is_within = hn::And(hn::Gt(x, zero), hn::Lt(x, most));
        const Vector rise = hn::IfThenElse(is_within, all(1.0), hn::Abs(hn::Sub(root, share)));
        const Vector run =
            hn::IfThenElse(is_within, hn::Add(root, share),
                           hn::Add(hn::Abs(hn::NegMulAdd(share, share, x)), all(1e-30)));
        const Vector base = hn::Mul(scale, root);
        bases.set(index, base);
        slopes.set(index, hn::Mul(hn::Mul(scale, all(outlet.per_range)), hn::Div(rise, run)));
        const Vector allowed =
            hn::Min(hn::Mul(all(tolerance), base), hn::MulSub(scale, most, base));
        worst = hn::Max(worst,
                        hn::Sub(hn::Abs(hn::Sub(flow, base)), hn::Add(allowed, all(outlet_slack))));
    }
    hn::StoreU(worst, Tag{}, arrays.outlet_miss.data());
}

/// After advance(), which leaves the head changes in `inflow`.
template <class Slopes>
void move_outlets(const LanePlan& plan, LaneArrays& arrays, Lanes base, Slopes slopes, Mask moves) {
    const Lanes flow{arrays.outlet_flow};
    for (std::size_t index = 0; index < plan.outlets.size(); ++index) {
        const Vector change = Lanes{arrays.inflow}[plan.outlets[index].place];
        flow.set(index, hn::IfThenElse(moves, hn::MulAdd(slopes[index], change, base[index]),
                                       flow[index]));
    }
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
    for (std::size_t outlet = 0; outlet < plan.outlets.size(); ++outlet) {
        matrix.add(plan.schedule.neighbours.size() + plan.outlets[outlet].place,
                   Lanes{arrays.outlet_slope}[outlet]);
    }
    for (const Index node : plan.given) {
        matrix.set(plan.schedule.neighbours.size() + node, all(1.0));
    }
}

/// Solves for the head changes, and moves the heads and flows by them.
template <class Matrix>
void advance(const LanePlan& plan, LaneArrays& arrays, Matrix matrix, Matrix conductance,
             Lanes base_flow, Mask moves, Vector tolerance) {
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
        const Vector extra = holders.extra_flow(place);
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
    advance(plan, arrays, Lanes{arrays.matrix}, Lanes{arrays.conductance}, Lanes{arrays.base_flow},
            moves, hn::LoadU(Tag{}, tolerance.data()));
    move_outlets(plan, arrays, Lanes{arrays.outlet_base}, Lanes{arrays.outlet_slope}, moves);
}

void predict_all(const LanePlan& plan, const StartTangent& tangent, LaneArrays& arrays) {
    start_balance(plan, arrays, Lanes{arrays.outlet_flow},
                  std::views::iota(std::size_t{0}, plan.skeleton->links.size()));
    advance(plan, arrays, Shared{tangent.factor}, Shared{tangent.conductance}, Lanes{arrays.flow},
            hn::FirstN(Tag{}, vector_width()), all(tangent.tolerance));
    move_outlets(plan, arrays, Lanes{arrays.outlet_flow}, Shared{tangent.outlet_slope},
                 hn::FirstN(Tag{}, vector_width()));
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
HWY_EXPORT(linearise_all_outlets);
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

void linearise_lanes(const LanePlan& plan, Slope slope, LaneArrays& arrays) {
    HWY_DYNAMIC_DISPATCH(linearise_all_lanes)(plan, slope, arrays);
}

void linearise_outlets(const LanePlan& plan, double tolerance, LaneArrays& arrays) {
    HWY_DYNAMIC_DISPATCH(linearise_all_outlets)(plan, tolerance, arrays);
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
