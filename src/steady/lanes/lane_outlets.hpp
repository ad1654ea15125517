#pragma once

#include <optional>

#include "steady/lanes/lane_kernels.hpp"

namespace headrace::detail {

/// The pressure-dependent outflows of the lanes: demands by Wagner's law, and emitters.
///
/// A junction that is well above its required pressure at the start has a fixed demand, on the bet
/// that it stays above it. The others have an outlet, and stay in the skeleton's core.
class LaneOutlets {
public:
    /// False if the network has outflows of other kinds, or with an exponent other than one half.
    [[nodiscard]] static bool can_follow(const Model& model);

    /// The state is solved. With `everywhere`, every junction stays in the core and no bet is made.
    LaneOutlets(const Network& network, const State& start, bool everywhere);

    /// The junctions that must stay in the core.
    [[nodiscard]] std::span<const Index> kept() const { return kept_; }
    /// Of the junctions with a pressure-driven demand: those that are too low to bet on.
    [[nodiscard]] double driven_share() const {
        return static_cast<double>(driven_.size()) /
               static_cast<double>(std::max<std::size_t>(driven_.size() + bets_.size(), 1));
    }
    /// Gives the plan its outlets.
    void add_to(LanePlan& plan, const StateData& start);

    [[nodiscard]] std::span<const LanePlan::Outlet> own_emitters(const LanePlan& plan) const {
        return std::span{plan.outlets}.subspan(driven_.size());
    }

    /// Returns false if the lanes cannot take the edit.
    [[nodiscard]] bool set_emitter(std::size_t lane, const SetEmitter& edit);
    void reset_emitters(std::size_t lane) { edits_[lane].clear(); }

    /// Before start_lanes(): adds taps for the edits, and gives each emitter its coefficient.
    void load(LanePlan& plan, LaneArrays& arrays) const;
    /// Gives a state that has a lane's heads its outflows. Returns false if they break a bet.
    [[nodiscard]] bool take(std::size_t lane, const LanePlan& plan, const LaneArrays& arrays,
                            StateData& state) const;

private:
    struct Bet {
        Index node;
        double least_head;  // m
    };

    [[nodiscard]] double own_emitter(Index node) const {
        return std::get<Junction>(network_[NodeId{node}].element).emitter;
    }
    [[nodiscard]] LanePlan::Tap tap_at(Index node, const LanePlan& plan) const;

    Network network_;
    std::vector<double> start_heads_;
    std::vector<Index> kept_;
    std::vector<Index> driven_;  // those of them with an outlet for their demand
    std::vector<Bet> bets_;

    ByLane<std::vector<SetEmitter>> edits_;
};

}  // namespace headrace::detail
