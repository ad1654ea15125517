#include "steady/lanes/lane_solver.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "headrace/steady/detail/newton/convergence.hpp"

namespace headrace::detail {
namespace {

/// A lane that needs more holds up the others, and is better off with the scalar solver's guards.
constexpr int most_lane_iterations = 12;

/// Solves the state's outflows as fixed demands. False if that is not the same problem.
bool solve_as_fixed(ReducedSolver<Policies<>>& solver, const Topology& topology, StateData state) {
    std::vector<double> demands = state.outflow;
    std::size_t undetermined = 0;
    for (Index node = 0; node < demands.size(); ++node) {
        if (state.requested[node] < 0.0 && state.delivered[node] != state.requested[node]) {
            return false;
        }
        demands[node] = topology.fixed_head[node] != 0 ? 0.0 : demands[node];
        undetermined += std::isnan(state.head[node]) ? 1 : 0;
    }
    return solver.solve(state, demands, {}, nullptr) &&
           solver.cut_off_nodes().size() == undetermined;
}

}  // namespace

LaneSolver::Base::Base(Network whole, const SteadyOptions& options, std::span<const Index> kept)
    : network(std::move(whole)),
      policies(network.model(), options),
      solver(network, policies, kept) {}

std::unique_ptr<LaneSolver> LaneSolver::make(const Network& network, const SteadyOptions& options,
                                             const State& start, bool on_whole_graph) {
    const Topology& topology = NetworkAccess::topology(network);
    for (std::size_t tank = 0; tank < topology.tanks.size(); ++tank) {
        if (StateAccess::data(start).tanks[tank].full &&
            topology.tanks[tank].when_full == WhenFull::throttle_inlets) {
            return nullptr;
        }
    }
    // The lanes would pass over a user's parts.
    if (const Policies<> policies{network.model(), options};
        !policies.are_usual() || !policies.reduce || !is_scheduled(options.linear_solver) ||
        !LaneOutlets::can_follow(network.model())) {
        return nullptr;
    }
    LaneOutlets outlets{network, start, on_whole_graph};
    auto base = std::make_unique<Base>(network, options, outlets.kept());
    const SteadyEquations& core = base->solver.core();
    if (core.laws().has_user_friction() ||
        !solve_as_fixed(base->solver, topology, StateAccess::data(start))) {
        return nullptr;
    }
    // Whether such a link opens depends on the demands behind it.
    bool suits = std::ranges::none_of(core.devices(), [&](const ControlDevice& device) {
        const std::vector<std::uint8_t>& cut_off = core.iterate().cut_off;
        return device.may_switch() && (cut_off[device.from] != 0 || cut_off[device.to] != 0);
    });
    core.for_each_overrun([&](Index) { suits = false; });
    std::optional<LanePlan> plan = suits ? plan_lanes(network, base->solver) : std::nullopt;
    return plan ? std::make_unique<LaneSolver>(std::move(base), std::move(*plan),
                                               std::move(outlets), StateAccess::data(start))
                : nullptr;
}

LaneSolver::LaneSolver(std::unique_ptr<Base> base, LanePlan plan, LaneOutlets outlets,
                       const StateData& start)
    : base_(std::move(base)),
      core_(&base_->solver.core()),
      plan_(std::move(plan)),
      outlets_(std::move(outlets)),
      regimes_(start.regime),
      arrays_(plan_),
      view_(*plan_.start) {
    std::ranges::copy_if(core_->devices(), std::back_inserter(devices_),
                         [](const ControlDevice& device) { return device.may_switch(); });
    for (std::size_t lane = 0; lane < width_; ++lane) {
        heads_[lane].resize(base_->network.node_count());
        flows_[lane].resize(base_->network.link_count());
    }
    ByLane<std::span<const double>> same;
    same.fill(start.requested);
    outlets_.add_to(plan_, start);
    outlets_.load(plan_, arrays_);
    start_lanes(plan_, same, arrays_);
    linearise(Slope::tangent);
    step_lanes(plan_, {}, {}, arrays_);
    for (std::size_t at = 0; at < arrays_.matrix.size(); at += width_) {
        tangent_.factor.push_back(arrays_.matrix[at]);
    }
    for (std::size_t at = 0; at < arrays_.conductance.size(); at += width_) {
        tangent_.conductance.push_back(arrays_.conductance[at]);
    }
    for (std::size_t at = 0; at < arrays_.outlet_slope.size(); at += width_) {
        tangent_.outlet_slope.push_back(arrays_.outlet_slope[at]);
    }
    tangent_.tolerance =
        0.01 * balance_tolerance(core_->options(), arrays_.residuals[0].total_flow);
}

void LaneSolver::reset(std::size_t lane) {
    outlets_.reset_emitters(lane);
    closures_[lane] = {};
    arrays_.shut[lane] = {};
    for (const Index link : changed_pipes_[lane]) {
        arrays_.own_pipes.copy(link * width_ + lane, plan_.pipes, link);
    }
    changed_pipes_[lane].clear();
}

void LaneSolver::set_pipe(std::size_t lane, Index link, const Pipe& pipe) {
    const Model& model = base_->network.model();
    if (arrays_.own_pipes.resistance.empty()) {
        arrays_.own_pipes = {model.options, model.links.size() * width_, 0.0};
        for (std::size_t at = 0; at < model.links.size() * width_; ++at) {
            arrays_.own_pipes.copy(at, plan_.pipes, at / width_);
        }
    }
    changed_pipes_[lane].push_back(link);
    arrays_.own_pipes.load(model.options, link * width_ + lane, pipe);
}

bool LaneSolver::is_idle(const ControlDevice& device, double flow) const {
    return plan_.start->regime[device.link] != Regime::closed &&
           std::abs(flow) <= status_flow_tolerance;
}

Bridges LaneSolver::find_bridges() const {
    const std::vector<Index>& nodes = plan_.skeleton->nodes;
    std::vector<std::uint8_t> is_special(base_->network.node_count());
    for (const ControlDevice& device : core_->devices()) {
        is_special[nodes[device.from]] = is_special[nodes[device.to]] = 1;
    }
    for (const LanePlan::Conductor& conductor : plan_.with_laws) {
        is_special[nodes[conductor.from]] = is_special[nodes[conductor.to]] = 1;
    }
    for (const LanePlan::Outlet& outlet : outlets_.own_emitters(plan_)) {
        is_special[outlet.node] = 1;
    }
    return {NetworkAccess::topology(base_->network), regimes_, is_special};
}

bool LaneSolver::shut(std::size_t lane, Index link, std::span<double> demands,
                      bool has_own_demands) {
    const Skeleton& skeleton = *plan_.skeleton;
    if (link >= skeleton.places.size() || regimes_[link] != Regime::open ||
        !std::holds_alternative<Pipe>(base_->network.model().links[link].element)) {
        return false;
    }
    const Link& pipe = base_->network.model().links[link];
    const auto [kind, place] = skeleton.places[link];
    const bool is_in_core = kind == Skeleton::Place::Kind::core;
    if (std::ranges::count(base_->solver.cut_off_nodes(), pipe.from.index) > 0 ||
        (is_in_core && std::ranges::count(devices_, place, &ControlDevice::link) > 0)) {
        return false;
    }
    if (!bridges_) {
        bridges_ = find_bridges();
    }
    const auto beyond = bridges_->beyond(link);
    if (!beyond || std::ranges::any_of(*beyond, [&](Index node) { return demands[node] < 0.0; })) {
        return false;
    }
    // A zone that is cut off stays joined, and takes nothing.
    for (const Index node : *beyond) {
        demands[node] = 0.0;
    }
    if (beyond->empty()) {
        const LanePlan::Branch* member = plan_.branch_at(pipe.from.index);
        member =
            member != nullptr && member->link == link ? member : plan_.branch_at(pipe.to.index);
        arrays_.shut[lane] = {is_in_core ? place : skeleton.chain_of(place),
                              is_in_core ? nullptr : member, !has_own_demands};
    }
    closures_[lane] = {link, *beyond};
    return true;
}

void LaneSolver::linearise(Slope slope) {
    for (std::size_t place = 0; place < plan_.with_laws.size(); ++place) {
        const Index edge = plan_.with_laws[place].edge;

        for (std::size_t lane = 0; lane < width_; ++lane) {
            const double flow = arrays_.flow[edge * width_ + lane];
            if (settled_[lane] || !std::isfinite(flow)) {
                continue;
            }
            const ValueAndSlope loss = core_->laws().law_at(edge, flow);
            arrays_.law_loss[place * width_ + lane] = loss.value;
            arrays_.law_slope[place * width_ + lane] = std::max(loss.slope, least_slope);
        }
    }
    linearise_lanes(plan_, slope, 0.1 * std::min(core_->options().accuracy, 1e-3), arrays_);
}

void LaneSolver::stop_settled(ByLane<double>& moving) {
    const SolverOptions& options = core_->options();
    for (std::size_t lane = 0; lane < width_; ++lane) {
        if (const LinkResiduals& residuals = arrays_.residuals[lane]; moving[lane] != 0.0) {
            SolveReport report;
            const bool is_finite = std::isfinite(residuals.flow);
            settled_[lane] =
                is_finite && flows_have_settled(options, residuals, arrays_.change[lane], report) &&
                residuals.head <= options.head_tolerance && arrays_.outlet_miss[lane] <= 0.0;
            moving[lane] = is_finite && !settled_[lane] ? 1.0 : 0.0;
        }
    }
}

void LaneSolver::solve(ByLane<std::span<const double>> demands) {
    const SolverOptions& options = core_->options();
    ByLane<double> moving{};
    ByLane<double> tolerance{};
    ByLane<std::span<double>> heads;
    ByLane<std::span<double>> flows;
    const std::span<const double> filler =
        std::ranges::max(demands, {}, &std::span<const double>::size);
    for (std::size_t lane = 0; lane < width_; ++lane) {
        moving[lane] = demands[lane].empty() ? 0.0 : 1.0;
        demands[lane] = demands[lane].empty() ? filler : demands[lane];
        heads[lane] = heads_[lane];
        flows[lane] = flows_[lane];
    }
    settled_ = {};
    outlets_.load(plan_, arrays_);

    start_lanes(plan_, demands, arrays_);
    predict_lanes(plan_, tangent_, arrays_);
    // That is no Newton step, so its size says nothing of the error.
    arrays_.change.fill({ControlDevice::unbounded, ControlDevice::unbounded});
    for (int left = std::min(most_lane_iterations, options.max_iterations) - 1;; --left) {
        linearise(Slope::chord);
        stop_settled(moving);
        if (left == 0 || moving == ByLane<double>{}) {
            break;
        }
        std::ranges::transform(arrays_.residuals, tolerance.begin(),
                               [&](const LinkResiduals& residuals) {
                                   return 0.01 * balance_tolerance(options, residuals.total_flow);
                               });
        step_lanes(plan_, moving, tolerance, arrays_);
    }
    finish_lanes(plan_, arrays_, heads, flows);
}

bool LaneSolver::keeps_regimes(std::size_t lane) {
    return std::ranges::all_of(devices_, [&](const ControlDevice& device) {
        view_.head[device.from] = arrays_.head[device.from * width_ + lane];
        view_.head[device.to] = arrays_.head[device.to * width_ + lane];
        const double flow = view_.links.flow[device.link] =
            arrays_.flow[device.link * width_ + lane];
        const Regime regime = view_.regime[device.link];
        const bool throttles = regime == Regime::holds_head || regime == Regime::holds_flow;
        return wanted(device, view_, throttles ? core_->laws().loss_at(device.link, flow) : 0.0) ==
               regime;
    });
}

/// Where a closure has stopped a device, or leaves water no way but through the shut pipe, the
/// heads follow rules that only the scalar solver knows.
bool LaneSolver::is_plain_closure(std::size_t lane, double seepage) const {
    constexpr double most_seepage = 1e-10;  // m³/s
    return std::abs(seepage) <= most_seepage &&
           std::ranges::none_of(devices_, [&](const ControlDevice& device) {
               return is_idle(device, arrays_.flow[device.link * width_ + lane]) &&
                      !is_idle(device, plan_.start->links.flow[device.link]);
           });
}

LaneSolver::Verdict LaneSolver::take(std::size_t lane, StateData& state) {
    if (!std::exchange(settled_[lane], false) || std::isnan(arrays_.mass_residual[lane])) {
        return Verdict::failed;
    }
    // An inflow may bring a zone that is cut off to life.
    if (std::ranges::any_of(base_->solver.cut_off_nodes(),
                            [&](Index node) { return state.requested[node] < 0.0; })) {
        return Verdict::failed;
    }
    state.head.swap(heads_[lane]);
    state.flow.swap(flows_[lane]);
    const Skeleton& skeleton = *plan_.skeleton;
    for (const ControlDevice& device : core_->devices()) {
        state.regime[skeleton.links[device.link]] = view_.regime[device.link];
    }
    for (const Index node : skeleton.core.sources) {
        state.outflow[skeleton.nodes[node]] = arrays_.inflow[node * width_ + lane];
    }
    bool is_sound = outlets_.take(lane, plan_, arrays_, state);
    for (const Index node : base_->solver.cut_off_nodes()) {
        cut_off(node, state);
    }
    is_sound = is_sound && keeps_regimes(lane) &&
               arrays_.mass_residual[lane] <=
                   balance_tolerance(core_->options(), arrays_.residuals[lane].total_flow);
    if (const Closure& closure = closures_[lane]; closure.link != no_index) {
        for (const Index node : closure.cut_off) {
            cut_off(node, state);
        }
        is_sound = is_sound && is_plain_closure(lane, state.flow[closure.link]);
        state.flow[closure.link] = 0.0;
        state.regime[closure.link] = Regime::closed;
        state.mode[closure.link] = LinkMode::closed;
    }
    return is_sound ? Verdict::solved : Verdict::close;
}

void LaneSolver::cut_off(Index node, StateData& state) const {
    state.head[node] = std::numeric_limits<double>::quiet_NaN();
    state.has_undetermined = true;
    state.outflow[node] = state.delivered[node] = 0.0;
    for (const LinkId link : base_->network.links_at({node})) {
        state.flow[link.index] = 0.0;
    }
}

}  // namespace headrace::detail
