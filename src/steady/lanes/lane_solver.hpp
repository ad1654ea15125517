#pragma once

#include <memory>

#include "steady/lanes/bridges.hpp"
#include "steady/lanes/lane_outlets.hpp"

namespace headrace::detail {

/// Solves variations of one state side by side, on the bet that no link changes its regime.
class LaneSolver {
public:
    enum class Verdict : std::uint8_t {
        solved,
        close,  ///< a link wants another regime, or a balance is off: a good start for a solve
        failed,
    };

    /// The start, solved with every outflow fixed at what it is there.
    struct Base {
        Base(Network whole, const SteadyOptions& options, std::span<const Index> kept);

        Network network;
        Policies<> policies;
        ReducedSolver<Policies<>> solver;
    };

    /// `start` is solved. On the whole graph a step is slower, but any number of
    /// emitters converge as quickly as one.
    /// Null for a user's solver parts or laws, and where the bet is a poor one: in this state a
    /// cut-off zone may be joined again, flows are rationed, a tank throttles its inlets or a valve
    /// cannot hold its setting.
    [[nodiscard]] static std::unique_ptr<LaneSolver> make(const Network& network,
                                                          const SteadyOptions& options,
                                                          const State& start, bool on_whole_graph);

    LaneSolver(std::unique_ptr<Base> base, LanePlan plan, LaneOutlets outlets,
               const StateData& start);

    /// Whether pressures are so low that closures would often lose the bets of LaneOutlets.
    [[nodiscard]] bool has_low_pressures() const { return outlets_.driven_share() > 0.25; }

    /// Takes back the changes below.
    void reset(std::size_t lane);
    void set_pipe(std::size_t lane, Index link, const Pipe& pipe);
    /// These two return false for what the lanes cannot take.
    [[nodiscard]] bool set_emitter(std::size_t lane, const SetEmitter& edit) {
        return outlets_.set_emitter(lane, edit);
    }
    /// One pipe at most, and not beside an emitter. It zeroes the demands that it cuts off.
    [[nodiscard]] bool shut(std::size_t lane, Index link, std::span<double> demands,
                            bool has_own_demands);

    /// `demands` are by node, in m³/s. Lanes with none are left out.
    void solve(ByLane<std::span<const double>> demands);

    /// Unless the lane has failed, gives its heads, flows and regimes to a state whose demands are
    /// all delivered, and corrects its outflows. It can be taken once.
    [[nodiscard]] Verdict take(std::size_t lane, StateData& state);

private:
    void linearise(Slope slope);
    void stop_settled(ByLane<double>& moving);
    [[nodiscard]] bool keeps_regimes(std::size_t lane);

    struct Closure {
        Index link = no_index;
        std::span<const Index> cut_off;
    };

    [[nodiscard]] Bridges find_bridges() const;
    [[nodiscard]] bool is_plain_closure(std::size_t lane, double seepage) const;
    /// Open, but with no flow.
    [[nodiscard]] bool is_idle(const ControlDevice& device, double flow) const;
    void cut_off(Index node, StateData& state) const;

    std::unique_ptr<Base> base_;
    const SteadyEquations* core_;
    LanePlan plan_;
    LaneOutlets outlets_;

    std::vector<Regime> regimes_;     // of the start
    std::optional<Bridges> bridges_;  // found when they are first needed
    ByLane<Closure> closures_{};
    LaneArrays arrays_;
    StartTangent tangent_;
    std::size_t width_ = lane_count();
    std::vector<ControlDevice> devices_;  // those that can switch
    Iterate view_;                        // of one lane, at the devices
    ByLane<std::vector<Index>> changed_pipes_;
    ByLane<std::vector<double>> heads_, flows_;
    ByLane<bool> settled_{};
};

}  // namespace headrace::detail
