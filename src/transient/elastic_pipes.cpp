#include "transient/elastic_pipes.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <thread>
#include <utility>

#include "headrace/elements/pipe_laws.hpp"
#include "headrace/network/detail/elements.hpp"
#include "network/leaks.hpp"
#include "transient/pipe_layout.hpp"

namespace headrace::detail {
namespace {

/// Friction is fitted again when a pipe's largest flow has changed by this share, which leaves the
/// loss 0.003 % off. Its ends are watched at every step, and its inside at these intervals.
constexpr double refit_share = 0.02;
constexpr std::size_t steps_per_review = 32;
constexpr double least_fitted_flow = 1e-6;  // m

double seepage_drive(double pressure, double exponent) {
    return pressure > 0.0 ? std::pow(pressure, exponent) : 0.0;
}

/// The waves that leave an inner point lack its leak twice over, where its head lacks it once.
double with_leak(const PipeSweep& sweep, std::size_t point, double head) {
    if (sweep.leak == 0.0 || point == 0 || point == sweep.reaches) {
        return head;
    }
    const double pressure = head - sweep.elevation - sweep.rise * static_cast<double>(point);
    const auto taken = [&](double arriving) {
        return sweep.leak * seepage_drive(arriving, sweep.leak_exponent);
    };
    return head + taken(pressure + 2.0 * taken(pressure));
}

}  // namespace

ElasticPipes::ElasticPipes(const Network& network, const State& start,
                           const TransientOptions& options, std::span<const PipeGrid> plans)
    : time_step_(options.time_step.count()),
      refits_(options.friction != FrictionPolicy::steady),
      entry_of_(network.link_count(), no_index),
      models_(options.characteristics ? LawAccess::erased(*options.characteristics)
                                      : OwnedPointModels{}) {
    for (const PipeGrid& plan : plans) {
        if (plan.treatment != PipeTreatment::lumped) {
            add(network.model(), plan, options);
            const bool has_law =
                friction_law(network.model().options, std::get<Pipe>(network[plan.pipe].element)) !=
                nullptr;
            has_user_laws_ = has_user_laws_ || has_law;
        }
    }
    share_out(options.threads > 0 ? options.threads : std::thread::hardware_concurrency());
    waves_ = Waves{array_size_};
    for (Index entry = 0; entry < entries_.size(); ++entry) {
        const LinkId link{entries_[entry].link};
        entries_[entry].valve_place = valve_place(network, options, link);
        lay_out(entry, profile_of(network, start, options, link));
        start_at_rest(network.model(), start, entry);
        if (!models_.empty()) {
            start_models(network.model(), start, entry);
        }
        if (!models_.empty() || entries_[entry].asks_law) {
            completed_.push_back(entry);
        }
    }
    if (options.pipe_envelopes) {
        lowest_.assign(array_size_, std::numeric_limits<double>::max());
        highest_.assign(array_size_, std::numeric_limits<double>::lowest());
        widen_envelopes(waves_, lowest_, highest_);
    }
}

void ElasticPipes::add(const Model& model, const PipeGrid& plan, const TransientOptions& options) {
    const Link& link = model[plan.pipe];
    const auto& pipe = std::get<Pipe>(link.element);

    entry_of_[plan.pipe.index] = to_index(entries_.size());
    entries_.push_back({.link = plan.pipe.index,
                        .from = link.from.index,
                        .to = link.to.index,
                        .admittance = model.options.constants.gravity * circle_area(pipe.diameter) /
                                      plan.used_wave_speed,
                        .length = pipe.length});

    PipeSweep& sweep = sweeps_.emplace_back();

    sweep.reaches = to_index(plan.reaches);
    if (plan.treatment == PipeTreatment::interpolated) {
        const bool cubic = options.grid == GridPolicy::cubic_interpolation && plan.reaches >= 3;
        sweep.interpolation = cubic ? Interpolation::cubic : Interpolation::linear;
    }
    sweep.courant = plan.courant;

    if (options.friction == FrictionPolicy::unsteady) {
        const auto own = options.unsteady_coefficients.find(plan.pipe);
        sweep.unsteady =
            own != options.unsteady_coefficients.end() ? own->second : options.unsteady_coefficient;
    }
    sweep.leak_exponent = model.options.seepage_exponent;
    sweep.vapour = options.vapour_pressure.value_or(-std::numeric_limits<double>::infinity());
    if (pipe.seepage > 0.0) {
        sweep.leaks = sweep.leak_exponent == 1.0 ? Leak::linear : Leak::power;
    }
    point_count_ += plan.reaches + 1;
}

void ElasticPipes::lay_out(Index index, std::span<const Point> profile) {
    PipeSweep& sweep = sweeps_[index];
    sweep.elevation = profile.front().y;
    sweep.rise = (profile.back().y - sweep.elevation) / sweep.reaches;
    std::ranges::copy(grid_elevations(profile, sweep.reaches), &waves_.elevation[sweep.first]);
}

void ElasticPipes::smooth_unsteady_friction(const Model& model) {
    constexpr double diameters = 65.0;  // that a wave travels in the time of the running means
    for (Index index = 0; index < entries_.size(); ++index) {
        PipeSweep& sweep = sweeps_[index];
        const double weight =
            entries_[index].length * sweep.step_share() /
            (diameters * std::get<Pipe>(model.links[entries_[index].link].element).diameter);
        if (sweep.unsteady > 0.0 && weight < 1.0) {
            for (PointArray* values : {&waves_.mean_flow, &waves_.mean_downwards,
                                       &waves_.mean_upwards, &waves_.smoothed_loss}) {
                values->resize(array_size_);
            }
            start_smoothing(sweep, waves_);
            sweep.smoothing = weight;
        }
    }
}

/// Gives each thread its pipes, and each pipe its place in the arrays.
void ElasticPipes::share_out(unsigned threads) {
    constexpr std::size_t least_share = 25'000;  // points
    const std::size_t count =
        std::max<std::size_t>(std::min<std::size_t>(threads, point_count_ / least_share), 1);
    std::size_t points = 0;
    shares_.resize(1);
    for (Index index = 0; index < sweeps_.size(); ++index) {
        PipeSweep& sweep = sweeps_[index];
        if ((points + sweep.reaches / 2) * count > shares_.size() * point_count_ && index > 0) {
            shares_.push_back({index});
            array_size_ += 2 * widest_vector;  // a pass reads that far into its neighbours
        }
        shares_.back().end = index + 1;
        points += sweep.reaches + 1;
        sweep.first = to_index(array_size_ - 1);  // the first inner point starts a vector
        // Room for the points, one more beyond this pipe's end, and two before the next one's
        // start.
        array_size_ += padded_size(sweep.reaches + 3);
    }
    array_size_ += 2 * widest_vector;
    threads_ = ThreadPool{static_cast<unsigned>(shares_.size())};
    // Short pipes gain more if each sweep starts where finish() has just ended.
    alternates_ = point_count_ > 64 * entries_.size();
}

/// Matches a Q + b Q|Q| to the model's formula, in value and slope, at this u. Fitted at a pipe's
/// largest flow, it is within 1.5 % of that flow's loss at every smaller one, and costs no powers.
void ElasticPipes::fit_friction(const Model& model, Index index, double flow) {
    Entry& entry = entries_[index];
    PipeSweep& sweep = sweeps_[index];
    entry.fitted_flow = std::max(flow, least_fitted_flow);
    entry.refit_flow = (1.0 + refit_share) * entry.fitted_flow;
    if (!refits_ && steps_ > 0) {
        sweep.quadratic = std::min(sweep.quadratic, most_secant / entry.fitted_flow);
        return;
    }
    ValueAndSlope loss = pipe_loss(model.options, std::get<Pipe>(model.links[entry.link].element),
                                   entry.direction * entry.fitted_flow * entry.admittance);
    require_finite_friction(model.links[entry.link], loss);
    loss.value *= entry.direction;
    const double secant =
        std::min(sweep.step_share() * loss.value / entry.fitted_flow, most_secant);
    const double curvature =
        refits_
            ? std::clamp(sweep.step_share() * loss.slope * entry.admittance - secant, 0.0, secant)
            : secant;
    sweep.linear = secant - curvature;
    sweep.quadratic = curvature / entry.fitted_flow;
}

void ElasticPipes::set_point(const PipeSweep& sweep, std::size_t point, double head, double flow,
                             double unfitted) {
    const double wave = flow - sweep.friction(flow) - unfitted;
    waves_.forward[sweep.first + point] = head + wave;
    waves_.backward[sweep.first + point] = head - wave;
}

/// Cubic interpolation reaches one point past each end.
void ElasticPipes::extend_ends(const PipeSweep& sweep) {
    const std::size_t last = sweep.first + sweep.reaches;
    for (const std::span<double> wave : {std::span{waves_.forward}, std::span{waves_.backward}}) {
        wave[sweep.first - 1] = 2.0 * wave[sweep.first] - wave[sweep.first + 1];
        wave[last + 1] = 2.0 * wave[last] - wave[last - 1];
    }
}

/// Lays out a state that the scheme itself leaves unchanged, and that meets the steady solution at
/// both ends. The steady solver counts a pipe's seepage at its ends, so the leak coefficient and
/// the friction's bias are adjusted, very slightly, to make up the same totals.
ElasticPipes::ProfileEnd ElasticPipes::lay_profile(Index index, double head, double passing,
                                                   double seepage) {
    Entry& entry = entries_[index];
    const PipeSweep& sweep = sweeps_[index];
    double lost = 0.0;
    double last_friction = 0.0;
    for (std::size_t point = 0; point <= sweep.reaches; ++point) {
        const double drive = seepage_drive(
            head - sweep.elevation - sweep.rise * static_cast<double>(point), sweep.leak_exponent);
        const bool is_end = point == 0 || point == sweep.reaches;
        const double here = seepage * drive * (is_end ? 0.5 : 1.0);
        const double at_point = passing - (point == 0 ? here : 0.0) - (is_end ? 0.0 : 0.5 * here);
        const double unfitted = unfitted_friction(index, at_point / entry.admittance);
        const double friction =
            (sweep.friction(at_point / entry.admittance) + unfitted) / sweep.courant;
        // Each reach loses the mean of its ends' friction.
        head -= point == 0 ? 0.0 : 0.5 * (friction - last_friction);
        set_point(sweep, point, head, at_point / entry.admittance, unfitted);
        (point == 0 ? entry.start_flow : entry.end_flow) = at_point;
        // The waves that leave an inner point already lack its leak on their own side.
        const double sink = is_end ? 0.0 : 0.5 * here * sweep.courant / entry.admittance;
        waves_.forward[sweep.first + point] -= sink;
        waves_.backward[sweep.first + point] -= sink;
        head -= point == sweep.reaches ? 0.0 : friction;
        last_friction = friction;
        passing -= here;
        lost += here;
    }
    return {head, lost};
}

void ElasticPipes::start_at_rest(const Model& model, const State& start, Index index) {
    Entry& entry = entries_[index];
    PipeSweep& sweep = sweeps_[index];
    const LinkId id{entry.link};
    const Link& link = model[id];
    const auto& pipe = std::get<Pipe>(link.element);
    const auto reaches = static_cast<double>(sweep.reaches);
    const double flow = start.flow(id);
    double start_head = start.head(link.from).value_or(0.0);
    double end_head = start.head(link.to).value_or(0.0);
    if (start.status(id) != LinkStatus::open) {  // then its valve takes what friction does not
        const double loss = pipe_loss(model.options, pipe, flow).value;
        if (entry.valve_place == PipeEnd::start) {
            start_head = end_head + loss;
        } else {
            end_head = start_head - loss;
        }
    }

    constexpr double least_velocity = 0.3;  // m/s; a still pipe has no friction factor of its own
    const double typical =
        refits_ ? std::abs(flow)
                : std::max(std::abs(flow), least_velocity * circle_area(pipe.diameter));
    if (const AnyPipeLaw* law = friction_law(model.options, pipe)) {
        entry.direction = flow < 0.0 ? -1.0 : 1.0;
        entry.asks_law = refits_ && !fit_follows_law(model, index, flow);
        if (entry.asks_law) {
            laws_.resize(entries_.size());
            minor_.resize(entries_.size());
            laws_[index] = LawAccess::erased(*law)->prepare(pipe, model.options.constants);
            minor_[index] =
                minor_resistance(pipe.minor_loss, pipe.diameter, model.options.constants);
        }
    }
    fit_friction(model, index, typical / entry.admittance);
    if (const double size = std::abs(flow) / entry.admittance; !refits_ && size > 0.0) {
        const double secant =
            sweep.step_share() * std::abs(pipe_loss(model.options, pipe, flow).value) / size;
        sweep.linear = std::max(secant - sweep.quadratic * size, 0.0);
    }

    const auto seeps_at = [&](NodeId node) {
        return pipe.seepage * leaking_length(model, link, node) *
               seepage_drive(start.pressure(node).value_or(0.0), sweep.leak_exponent);
    };
    const double total = seeps_at(link.from) + seeps_at(link.to);
    double seepage = pipe.seepage * pipe.length / reaches;  // per reach
    for (int round = 0; round < (pipe.seepage > 0.0 ? 8 : 2); ++round) {
        const auto [head, lost] =
            lay_profile(index, start_head, flow + seeps_at(link.from), seepage);
        entry.end_seepage = 0.5 * seepage;
        sweep.leak = 0.5 * seepage * sweep.courant / entry.admittance;
        seepage *= lost > 0.0 && total > 0.0 ? total / lost : 1.0;
        sweep.bias += (head - end_head) * sweep.step_share();
    }
    // The kernel finds a point's leak from the head that arrives there, which is higher by that
    // leak.
    const double pressure =
        std::max(0.5 * (start_head + end_head) - sweep.elevation - 0.5 * sweep.rise * reaches, 1.0);
    sweep.leak /= std::pow(1.0 + sweep.leak * std::pow(pressure, sweep.leak_exponent - 1.0),
                           sweep.leak_exponent);
    extend_ends(sweep);
    const auto elevations = std::span{waves_.elevation}.subspan(sweep.first, sweep.reaches + 1);
    for (std::size_t point = 0; point <= sweep.reaches; ++point) {
        if (head_at(sweep, point) - elevations[point] <= sweep.vapour) {
            sweep.vapour = -std::numeric_limits<double>::infinity();  // no cavity gives this state
        }
    }
    sweep.safe_head = std::ranges::max(elevations) + sweep.vapour;
}

bool ElasticPipes::sweep(const Model& model, std::span<double> supply) {
    ++steps_;
    threads_.run([this](unsigned member) {
        Share& share = shares_[member];
        share.has_cavity =
            sweep_pipes(std::span{sweeps_}.subspan(share.first, share.end - share.first), waves_,
                        alternates_ && steps_ % 2 == 0);
    });
    bool has_cavity = std::ranges::any_of(shares_, &Share::has_cavity);
    for (const Index index : completed_) {
        complete_points(model, index);
        has_cavity = has_cavity || sweeps_[index].cavities > 0.0;
    }
    auto sweep = sweeps_.begin();
    for (const Entry& entry : entries_) {
        supply[entry.from] += sweep->arriving_start * entry.admittance;
        supply[entry.to] += sweep->arriving_end * entry.admittance;
        ++sweep;
    }
    return has_cavity;
}

inline void ElasticPipes::finish_pipe(const Model& model, std::span<const double> head,
                                      Index index) {
    Entry& entry = entries_[index];
    const PipeSweep& sweep = sweeps_[index];
    const double start_head = head[entry.from];
    const double end_head = head[entry.to];
    const double at_start = start_head - sweep.arriving_start;
    const double at_end = sweep.arriving_end - end_head;
    if (const double peak = std::max(std::abs(at_start), std::abs(at_end));
        peak > entry.refit_flow) {
        fit_friction(model, index, peak);
    }
    set_point(sweep, 0, start_head, at_start,
              entry.asks_law ? unfitted_friction(index, at_start) : 0.0);
    set_point(sweep, sweep.reaches, end_head, at_end,
              entry.asks_law ? unfitted_friction(index, at_end) : 0.0);
    if (sweep.interpolation == Interpolation::cubic) {
        extend_ends(sweep);
    }
    entry.start_flow = at_start * entry.admittance;
    entry.end_flow = at_end * entry.admittance;
}

void ElasticPipes::finish(const Model& model, std::span<const double> head) {
    const auto finish_share = [&](unsigned member) {
        const Share share = shares_[member];
        for (Index index = share.end; index-- > share.first;) {
            finish_pipe(model, head, index);
        }
        for (Index index = share.first; steps_ % steps_per_review == 0 && index < share.end;
             ++index) {
            review_friction(model, index);
        }
    };
    if (has_user_laws_) {  // which may throw, as a job of the pool must not
        for (unsigned member = 0; member < shares_.size(); ++member) {
            finish_share(member);
        }
    } else {
        threads_.run(finish_share);
    }
    if (!lowest_.empty()) {
        widen_envelopes(waves_, lowest_, highest_);
    }
}

void ElasticPipes::review_friction(const Model& model, Index index) {
    const Entry& entry = entries_[index];
    const double at_ends =
        std::max(std::abs(entry.start_flow), std::abs(entry.end_flow)) / entry.admittance;
    const double peak = std::max({peak_flow(sweeps_[index], waves_), at_ends, least_fitted_flow});
    if (std::abs(peak - entry.fitted_flow) > refit_share * entry.fitted_flow) {
        fit_friction(model, index, peak);
    }
}

double ElasticPipes::leak_flow(Index entry) const {
    return 2.0 * sweeps_[entry].leaked * entries_[entry].admittance / sweeps_[entry].courant;
}

double ElasticPipes::cavity_distance(Index entry) const {
    const auto points =
        std::span{waves_.cavity}.subspan(sweeps_[entry].first, sweeps_[entry].reaches);
    return entries_[entry].length *
           static_cast<double>(std::ranges::max_element(points) - points.begin()) /
           static_cast<double>(points.size());
}

double ElasticPipes::head_at(const PipeSweep& sweep, std::size_t point) const {
    return with_leak(sweep, point, waves_.head(sweep.first + point));
}

double ElasticPipes::flow_at(Index entry, std::size_t point) const {
    const PipeSweep& sweep = sweeps_[entry];
    // The root of u - F(u) = (P - M) / 2.
    const double net =
        0.5 * (waves_.forward[sweep.first + point] - waves_.backward[sweep.first + point]) +
        sweep.bias;
    const double kept = 1.0 - sweep.linear;
    return entries_[entry].admittance * 2.0 * net /
           (kept + std::sqrt(std::max(kept * kept - 4.0 * sweep.quadratic * std::abs(net), 0.0)));
}

Probe ElasticPipes::probe(Index entry, double distance) const {
    const PipeSweep& sweep = sweeps_[entry];
    const double place = distance / entries_[entry].length * static_cast<double>(sweep.reaches);
    const std::size_t reach =
        std::min<std::size_t>(static_cast<std::size_t>(place), sweep.reaches - 1);
    const double share = place - static_cast<double>(reach);

    const double head = std::lerp(head_at(sweep, reach), head_at(sweep, reach + 1), share);
    const std::size_t at = sweep.first + reach;
    return {head, head - std::lerp(waves_.elevation[at], waves_.elevation[at + 1], share),
            std::lerp(flow_at(entry, reach), flow_at(entry, reach + 1), share)};
}

std::vector<PointEnvelope> ElasticPipes::envelope(Index entry) const {
    const PipeSweep& sweep = sweeps_[entry];
    std::vector<PointEnvelope> points;
    for (std::size_t point = 0; point <= sweep.reaches; ++point) {
        const auto place = static_cast<double>(point);
        points.push_back({entries_[entry].length * place / static_cast<double>(sweep.reaches),
                          waves_.elevation[sweep.first + point],
                          with_leak(sweep, point, lowest_[sweep.first + point]),
                          with_leak(sweep, point, highest_[sweep.first + point])});
    }
    return points;
}

}  // namespace headrace::detail
