// Pressure-dependent outflows, for one scenario per SIMD lane.
//
// A tap hangs from the core by a path of pipes, so its equation is folded into the core's. Let its
// flow q have the slope k, and the path the slope s. The path may begin with members of a chain
// from a to b, which has the residual r; they have the slope s₁, a share w of the whole chain's.
// Then the head changes x move the tap's head by
//     δH = (1 - w) x_a + w x_b + w r - (s - w s₁) δq,                                         (1)
// and the chain's flow by -w δq besides their own effect. Two taps on one path do not see each
// other there, which slows the iteration but does not change where it ends.
//
// Highway includes this once per instruction set.

#if defined(HEADRACE_LANE_OUTLETS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HEADRACE_LANE_OUTLETS_INL
#undef HEADRACE_LANE_OUTLETS_INL
#else
#define HEADRACE_LANE_OUTLETS_INL
#endif

#include "steady/lanes/lane_laws-inl.hpp"

HWY_BEFORE_NAMESPACE();

namespace headrace::detail::HWY_NAMESPACE {

/// Gives an outlet its base and slope at x, and returns by how much it misses its law too far.
/// `most` bounds both x and its root.
///
/// The tangent of a demand that has left its range is zero, and would send it across the range and
/// back; the chord brings it home.
HWY_INLINE Vector linearise_outlet(LaneArrays& arrays, std::size_t index, Vector x, Vector most,
                                   double per_range, double tolerance) {
    const Vector zero = all(0.0);
    const Vector scale = Lanes{arrays.outlet_scale}[index];
    const Vector flow = Lanes{arrays.outlet_flow}[index];
    if (hn::AllTrue(Tag{}, hn::And(hn::Ge(x, most), hn::Eq(flow, scale)))) {
        Lanes{arrays.outlet_base}.set(index, scale);  // as below, but sooner
        Lanes{arrays.outlet_slope}.clear(index);
        return zero;
    }
    const Vector root = hn::Sqrt(hn::Min(hn::Max(x, zero), most));
    const Vector share =
        hn::IfThenElseZero(hn::Gt(scale, zero), hn::Min(hn::Max(hn::Div(flow, scale), zero), most));
    const auto is_within = hn::And(hn::Gt(x, zero), hn::Lt(x, most));
    const Vector rise = hn::IfThenElse(is_within, all(1.0), hn::Abs(hn::Sub(root, share)));
    const Vector run = hn::IfThenElse(is_within, hn::Add(root, share),
                                      hn::Add(hn::Abs(hn::NegMulAdd(share, share, x)), all(1e-30)));
    const Vector base = hn::Mul(scale, root);
    Lanes{arrays.outlet_base}.set(index, base);
    Lanes{arrays.outlet_slope}.set(index,
                                   hn::Mul(hn::Mul(scale, all(per_range)), hn::Div(rise, run)));
    const Vector allowed = hn::Min(hn::Mul(all(tolerance), base), hn::MulSub(scale, most, base));
    return hn::Sub(hn::Abs(hn::Sub(flow, base)), hn::Add(allowed, all(outlet_slack)));
}

inline constexpr double no_bound = 1e50;

/// After the conductors. It measures `outlet_miss`.
template <class Law, class Read>
struct LineariseOutlets {
    HWY_INLINE static Vector flow_in(const LanePlan::Branch& branch, LaneArrays& arrays) {
        const Vector beyond = Lanes{arrays.at_node}[branch.node];
        return branch.chain == no_index ? beyond
                                        : hn::Add(Lanes{arrays.flow}[branch.chain], beyond);
    }

    /// Adds up the pipes from a node to the core, and returns the slope of the members among them.
    HWY_INLINE static Vector follow_path(const Law& law, const LanePlan& plan,
                                         const PipeCoefficients& pipes, LaneArrays& arrays,
                                         Index node, SeriesLoss& path) {
        const Lanes raised{arrays.raised};
        std::size_t pipe = 0;
        for (const LanePlan::Branch* at = plan.branch_at(node); at != nullptr;
             at = plan.branch_at(at->parent)) {
            raised.set(pipe++, Law::base(pipes, Read{at->link}, hn::Abs(flow_in(*at, arrays))));
        }
        law.raise_all(std::span{arrays.raised}.first(pipe * vector_width()));
        pipe = 0;
        Vector in_tree = all(0.0);
        for (const LanePlan::Branch* at = plan.branch_at(node); at != nullptr;
             at = plan.branch_at(at->parent)) {
            const Vector flow = flow_in(*at, arrays);
            path.add(law, pipes, Read{at->link}, flow, hn::Abs(flow), raised[pipe++]);
            in_tree = at->chain == no_index ? hn::Add(path.secant, path.curvature) : in_tree;
        }
        return hn::Sub(hn::Add(path.secant, path.curvature), in_tree);
    }

    static void run(const LanePlan& plan, const PipeCoefficients& pipes, LaneArrays& arrays,
                    double tolerance) {
        const Law law{pipes};
        const Lanes head{arrays.head};
        Vector worst = all(0.0);
        std::size_t index = 0;
        for (const LanePlan::Outlet& outlet : plan.outlets) {
            const Vector x =
                hn::Mul(hn::Sub(head[outlet.place], all(outlet.datum)), all(outlet.per_range));
            worst = hn::Max(
                worst, linearise_outlet(arrays, index++, x, all(outlet.is_demand ? 1.0 : no_bound),
                                        outlet.per_range, tolerance));
        }
        for (std::size_t place = 0; place < plan.taps.size(); ++place, ++index) {
            const LanePlan::Tap& tap = plan.taps[place];
            SeriesLoss path{all(0.0), all(0.0), all(0.0), all(0.0)};
            const Vector in_chain = follow_path(law, plan, pipes, arrays, tap.node, path);
            const Vector pressure = hn::Sub(hn::Sub(head[tap.near], path.loss), all(tap.datum));
            worst = hn::Max(
                worst, linearise_outlet(arrays, index, pressure, all(no_bound), 1.0, tolerance));
            Vector share = all(0.0);
            Vector rise = all(0.0);
            if (tap.chain != no_index) {
                share = hn::Min(hn::Div(in_chain, Lanes{arrays.conductance}[tap.chain]), all(1.0));
                rise = hn::Mul(share, Lanes{arrays.base_flow}[tap.chain]);
            }
            // Equation 1, with δq = base - q + k δH.
            const Vector slope = Lanes{arrays.outlet_slope}[index];
            const Vector own = hn::NegMulAdd(share, in_chain, hn::Add(path.secant, path.curvature));
            const Vector felt = hn::Div(all(1.0), hn::MulAdd(slope, own, all(1.0)));
            const Vector miss =
                hn::Sub(Lanes{arrays.outlet_base}[index], Lanes{arrays.outlet_flow}[index]);
            Lanes{arrays.tap_change}.set(place, hn::Mul(felt, hn::MulAdd(slope, rise, miss)));
            Lanes{arrays.tap_share}.set(place, share);
            Lanes{arrays.outlet_slope}.set(index, hn::Mul(felt, slope));
        }
        hn::StoreU(worst, Tag{}, arrays.outlet_miss.data());
    }
};

/// Gives the outflows their first flows, before the demands are summed towards the core.
inline void start_outlets(const LanePlan& plan, LaneArrays& arrays) {
    const Lanes demand{arrays.at_node};
    const Lanes scale{arrays.outlet_scale};
    const Lanes flow{arrays.outlet_flow};
    std::size_t index = 0;
    for (const LanePlan::Outlet& outlet : plan.outlets) {
        if (outlet.is_demand) {
            scale.set(index, hn::Max(demand[outlet.node], all(0.0)));
            demand.subtract(outlet.node, scale[index]);
        }
        flow.set(index, hn::Mul(scale[index], all(outlet.start_share)));
        ++index;
    }
    for (const LanePlan::Tap& tap : plan.taps) {
        flow.set(index, hn::Mul(scale[index], all(tap.start_root)));
        demand.add(tap.node, flow[index++]);
    }
}

inline void assemble_outlets(const LanePlan& plan, LaneArrays& arrays) {
    const Lanes matrix{arrays.matrix};
    const Lanes inflow{arrays.inflow};
    const Lanes slopes{arrays.outlet_slope};
    const std::size_t grounds = plan.schedule.neighbours.size();
    std::size_t index = 0;
    for (const LanePlan::Outlet& outlet : plan.outlets) {
        matrix.add(grounds + outlet.place, slopes[index++]);
    }
    for (std::size_t place = 0; place < plan.taps.size(); ++place, ++index) {
        const LanePlan::Tap& tap = plan.taps[place];
        const Vector far = Lanes{arrays.tap_share}[place];
        const Vector near = hn::Sub(all(1.0), far);
        const Vector change = Lanes{arrays.tap_change}[place];
        matrix.add_product(grounds + tap.near, near, slopes[index]);
        matrix.add_product(grounds + tap.far, far, slopes[index]);
        inflow.subtract(tap.near, hn::Mul(near, change));
        inflow.subtract(tap.far, hn::Mul(far, change));
        if (tap.chain != no_index) {
            matrix.subtract(plan.cells[tap.chain], hn::Mul(hn::Mul(near, far), slopes[index]));
        }
    }
}

/// These two follow a solve, which leaves the head changes in `inflow`.
template <class Slopes>
void move_outlets(const LanePlan& plan, LaneArrays& arrays, Lanes base, Slopes slopes, Mask moves) {
    const Lanes flow{arrays.outlet_flow};
    for (std::size_t index = 0; index < plan.outlets.size(); ++index) {
        const Vector change = Lanes{arrays.inflow}[plan.outlets[index].place];
        flow.set(index, hn::IfThenElse(moves, hn::MulAdd(slopes[index], change, base[index]),
                                       flow[index]));
    }
}

inline void move_taps(const LanePlan& plan, LaneArrays& arrays, Mask moves) {
    const Lanes x{arrays.inflow};
    const Lanes demand{arrays.at_node};
    for (std::size_t place = 0; place < plan.taps.size(); ++place) {
        const LanePlan::Tap& tap = plan.taps[place];
        const std::size_t index = plan.outlets.size() + place;
        const Vector share = Lanes{arrays.tap_share}[place];
        const Vector rise = hn::MulAdd(share, hn::Sub(x[tap.far], x[tap.near]), x[tap.near]);
        const Vector change = hn::IfThenElseZero(
            moves,
            hn::MulAdd(Lanes{arrays.outlet_slope}[index], rise, Lanes{arrays.tap_change}[place]));
        Lanes{arrays.outlet_flow}.add(index, change);
        demand.add(tap.node, change);
        for (const LanePlan::Branch* at = plan.branch_at(tap.node); at != nullptr;
             at = plan.branch_at(at->parent)) {
            demand.add(at->parent, change);
        }
        if (tap.chain != no_index) {
            Lanes{arrays.flow}.subtract(tap.chain, hn::Mul(share, change));
        }
    }
}

}  // namespace headrace::detail::HWY_NAMESPACE

HWY_AFTER_NAMESPACE();

#endif
