// The pipes' losses, for one scenario per SIMD lane.
// Highway includes this once per instruction set.

#if defined(HEADRACE_LANE_LAWS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HEADRACE_LANE_LAWS_INL
#undef HEADRACE_LANE_LAWS_INL
#else
#define HEADRACE_LANE_LAWS_INL
#endif

#include <ranges>

#include "steady/lanes/lane_transposes-inl.hpp"
#include "steady/laws/pipe_laws-inl.hpp"

HWY_BEFORE_NAMESPACE();

namespace headrace::detail::HWY_NAMESPACE {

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

/// Gives each plain conductor its residual and slope, and `residuals` the members' flows.
template <class Law, class Read, Slope Kind>
struct Linearise {
    static constexpr bool wakes_idle = Kind == Slope::tangent;

    static void raise_rates(const Law& law, const LanePlan& plan, const PipeCoefficients& pipes,
                            LaneArrays& arrays) {
        const Lanes raised{arrays.raised};
        const Lanes demand{arrays.at_node};
        const Lanes flows{arrays.flow};
        Vector member_flow = all(0.0);
        std::size_t pipe = 0;
        auto member = plan.members.begin();
        for (const LanePlan::Conductor& conductor : plan.plain) {
            const Vector flow = flows[conductor.edge];
            const Vector typical = Read{conductor.link}(pipes.first_flow);
            raised.set(pipe++,
                       Law::base(pipes, Read{conductor.link}, rate_of<wakes_idle>(flow, typical)));
            for (const auto end = member + conductor.member_count; member != end; ++member) {
                const Vector own = hn::Add(flow, demand[member->node]);
                raised.set(pipe++,
                           Law::base(pipes, Read{member->link}, rate_of<wakes_idle>(own, typical)));
                member_flow = hn::Add(member_flow, hn::Abs(own));
            }
        }
        law.raise_all(std::span{arrays.raised}.first(pipe * vector_width()));
        hand_out(member_flow, arrays.residuals, &LinkResiduals::total_flow);
    }

    static void run(const LanePlan& plan, const PipeCoefficients& pipes, LaneArrays& arrays) {
        const Law law{pipes};
        raise_rates(law, plan, pipes, arrays);
        const Lanes raised{arrays.raised};
        const Lanes demand{arrays.at_node};
        const Lanes loss{arrays.at_link};
        const Lanes head{arrays.head};
        const Lanes flows{arrays.flow};
        const Lanes slopes{arrays.conductance};
        const Lanes residuals{arrays.base_flow};
        std::size_t pipe = 0;
        auto member = plan.members.begin();
        for (const LanePlan::Conductor& conductor : plan.plain) {
            const Index edge = conductor.edge;
            const Vector flow = flows[edge];
            const Vector drop = hn::Sub(head[conductor.from], head[conductor.to]);
            const Vector typical = Read{conductor.link}(pipes.first_flow);
            SeriesLoss series{all(0.0), all(0.0), all(0.0), all(0.0)};
            series.add(law, pipes, Read{conductor.link}, flow, rate_of<wakes_idle>(flow, typical),
                       raised[pipe++]);
            for (const auto end = member + conductor.member_count; member != end; ++member) {
                const Vector own = hn::Add(flow, demand[member->node]);
                loss.set(member->link,
                         series.add(law, pipes, Read{member->link}, own,
                                    rate_of<wakes_idle>(own, typical), raised[pipe++]));
            }
            residuals.set(edge, hn::Sub(series.loss, drop));
            slopes.set(edge, series.slope(Kind, drop));
        }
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
            const Vector loss = is_in_forest ? forest.add(law, pipes, Read{branch.link}, flow,
                                                          hn::Abs(flow), raised[--pipe])
                                             : at_link[branch.link];
            at_node.set(branch.node, hn::Sub(at_node[branch.parent], loss));
            at_link.set(branch.link, hn::Mul(all(branch.direction), flow));
        }
        hn::StoreU(hn::MulAdd(all(0.0), forest.size, worst), Tag{}, mass_residual);
    }
};

}  // namespace headrace::detail::HWY_NAMESPACE

HWY_AFTER_NAMESPACE();

#endif
