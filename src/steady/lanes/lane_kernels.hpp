#pragma once

// The steps of a Newton iteration on one scenario per SIMD lane. No lane's arithmetic depends on
// another's, so a scenario gives the same bits in any lane and in any company.

#include <array>
#include <span>
#include <string_view>

#include "steady/lanes/lane_plan.hpp"

namespace headrace::detail {

/// How many scenarios this processor's vectors hold.
[[nodiscard]] std::size_t lane_count();

/// Highway's name for the version of the kernels that runs on this processor.
[[nodiscard]] std::string_view instruction_set();

template <class Value>
using ByLane = std::array<Value, widest_vector>;

/// In m³/s. An outlet that is this close to its law is on it.
inline constexpr double outlet_slack = 1e-12;

/// A pipe in a loop that one lane shuts. Its edge keeps its place in the matrix.
struct ShutPipe {
    Index edge = no_index;
    const LanePlan::Branch* member = nullptr;  ///< null for the edge's own pipe
    bool is_only_change = false;               ///< of the lane's flows
};

/// Each item of an array has `lane_count()` consecutive values.
struct LaneArrays {
    explicit LaneArrays(const LanePlan& plan);

    /// By link; empty until a scenario changes a pipe.
    PipeCoefficients own_pipes;
    AlignedDoubles at_node;  ///< the demand there and on its branches (m³/s); at the end, the head
    AlignedDoubles at_link;  ///< a member's loss (m); at the end, every link's flow
    AlignedDoubles raised;   ///< scratch, for the powers in the pipes' laws
    AlignedDoubles head, inflow;  ///< by node of the core; inflow becomes the head change
    /// By edge, as in LinkArrays. Until a step begins, the last two hold the residual and the
    /// slope.
    AlignedDoubles flow, base_flow, conductance;
    AlignedDoubles law_loss, law_slope;  ///< by conductor with a law, for the caller to fill
    /// By outlet, and then by tap. The caller sizes them, and gives the emitters their scales. The
    /// base is the law's flow at the present head, and the slope that of the chord from there to
    /// the present flow; a tap's is as the core feels it.
    AlignedDoubles outlet_scale, outlet_flow, outlet_base, outlet_slope;
    /// By tap: the change of its flow if no head in the core changed, and the share of a change
    /// that its far node supplies.
    AlignedDoubles tap_change, tap_share;
    AlignedDoubles matrix;
    AlignedDoubles tail_scratch, krylov;  ///< for the holders' flows

    ByLane<ShutPipe> shut{};
    ByLane<LinkResiduals> residuals{};
    ByLane<FlowChange> change{};
    ByLane<double> outlet_miss{};    ///< above zero if an outlet is too far from its law
    ByLane<double> mass_residual{};  ///< m³/s; NaN if any result is not finite
};

/// One lane's `matrix` and `conductance` after a step from the start, with the start's demands.
struct StartTangent {
    std::vector<double> factor, conductance;
    std::vector<double> outlet_slope;
    double tolerance = 0.0;  ///< as for step_lanes()
};

/// Takes each lane's demands, by node, and puts it at the plan's start.
void start_lanes(const LanePlan& plan, const ByLane<std::span<const double>>& demands,
                 LaneArrays& arrays);

/// Moves every lane as the network linearised at the start would, for a third of a step's work.
void predict_lanes(const LanePlan& plan, const StartTangent& tangent, LaneArrays& arrays);

/// Evaluates the laws at the present flows, and measures `residuals` and `outlet_miss`. The slope
/// is the chord, or the tangent of the shared pipes. An outlet may miss its law by `outlet_share`.
void linearise_lanes(const LanePlan& plan, Slope slope, double outlet_share, LaneArrays& arrays);

/// Solves the equations, moves the lanes that are not zero in `moving`, and measures `change`. The
/// held nodes are balanced to `tolerance` (m³/s).
void step_lanes(const LanePlan& plan, const ByLane<double>& moving, const ByLane<double>& tolerance,
                LaneArrays& arrays);

/// After linearise_lanes(): gives each lane's heads by node and flows by link, leaves the sources'
/// net inflows in `inflow`, and measures `mass_residual`.
void finish_lanes(const LanePlan& plan, LaneArrays& arrays, const ByLane<std::span<double>>& heads,
                  const ByLane<std::span<double>>& flows);

}  // namespace headrace::detail
