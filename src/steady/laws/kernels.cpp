#include "headrace/steady/detail/laws/kernels.hpp"

#include <cmath>

// Highway compiles this file once per instruction set, by including it again.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "steady/laws/kernels.cpp"  // NOLINT(cppcoreguidelines-macro-usage)
#include <hwy/foreach_target.h>

// These must follow foreach_target.h.
#include <hwy/highway.h>

#include "steady/laws/pipe_laws-inl.hpp"

HWY_BEFORE_NAMESPACE();

namespace headrace::detail::HWY_NAMESPACE {
namespace {

/// Leaves the links' powers in `slope`, and the members' in `loss`.
template <class Law, bool FloorsSlope>
void raise_rates(const Law& law, const PipeCoefficients& pipes, LinkArrays& links) {
    BranchArrays& branches = links.branches;
    const std::span<const Index> starts = branches.slice_starts;
    for (std::size_t at = 0; at < links.flow.size(); at += hn::Lanes(Tag{})) {
        const Vector flow = load(links.flow, at);
        const Vector typical = load(pipes.first_flow, at);
        store(Law::base(pipes, Consecutive{at}, rate_of<FloorsSlope>(flow, typical)), links.slope,
              at);
        if (const std::size_t slice = at / widest_vector; slice + 1 < starts.size()) {
            for (std::size_t slot = starts[slice] + at % widest_vector; slot < starts[slice + 1];
                 slot += widest_vector) {
                const Vector own = hn::Add(flow, load(branches.demand, slot));
                store(Law::base(branches.pipes, Consecutive{slot},
                                rate_of<FloorsSlope>(own, typical)),
                      branches.loss, slot);
            }
        }
    }
    law.raise_all(links.slope);
    law.raise_all(std::span{branches.loss}.subspan(starts.empty() ? 0 : starts.front()));
}

template <class Law, bool FloorsSlope>
void evaluate_links(const PipeCoefficients& pipes, Slope slope, LinkArrays& links) {
    const Law law{pipes};
    raise_rates<Law, FloorsSlope>(law, pipes, links);
    BranchArrays& branches = links.branches;
    Vector member_flow = all(0.0);
    for (std::size_t at = 0; at < links.flow.size(); at += hn::Lanes(Tag{})) {
        const Vector flow = load(links.flow, at);
        const Vector typical = load(pipes.first_flow, at);
        SeriesLoss series{all(0.0), all(0.0), all(0.0), all(0.0)};
        series.add(law, pipes, Consecutive{at}, flow, rate_of<FloorsSlope>(flow, typical),
                   load(links.slope, at));
        if (const std::size_t slice = at / widest_vector;
            slice + 1 < branches.slice_starts.size()) {
            Vector carried = all(0.0);
            for (std::size_t slot = branches.slice_starts[slice] + at % widest_vector;
                 slot < branches.slice_starts[slice + 1]; slot += widest_vector) {
                const Vector own = hn::Add(flow, load(branches.demand, slot));
                const Vector directed = hn::Mul(own, load(branches.direction, slot));
                store(series.add(law, branches.pipes, Consecutive{slot}, own,
                                 rate_of<FloorsSlope>(own, typical), load(branches.loss, slot)),
                      branches.loss, slot);
                store(directed, branches.flow, slot);
                carried = hn::Add(carried, hn::Abs(directed));
            }
            member_flow = hn::MulAdd(carried, load(links.conducts, at), member_flow);
        }
        store(series.loss, links.loss, at);
        store(series.slope(slope, load(links.drop, at)), links.slope, at);
    }
    branches.member_flow = hn::GetLane(hn::SumOfLanes(Tag{}, member_flow));
}

void evaluate_all(const PipeCoefficients& pipes, Slope slope, LinkArrays& links) {
    const bool floors = floors_slope(slope);
    const auto power =
        floors ? evaluate_links<PowerFriction, true> : evaluate_links<PowerFriction, false>;
    const auto darcy =
        floors ? evaluate_links<DarcyFriction, true> : evaluate_links<DarcyFriction, false>;
    (pipes.wall.empty() ? power : darcy)(pipes, slope, links);
}

template <class Law>
bool evaluate_forest_by(BranchArrays& branches) {
    const Law law{branches.pipes};
    const std::size_t end = branches.slice_starts.front();
    for (std::size_t slot = 0; slot < end; slot += hn::Lanes(Tag{})) {
        store(Law::base(branches.pipes, Consecutive{slot}, hn::Abs(load(branches.demand, slot))),
              branches.loss, slot);
    }
    law.raise_all(std::span{branches.loss}.first(end));
    SeriesLoss sum{all(0.0), all(0.0), all(0.0), all(0.0)};
    for (std::size_t slot = 0; slot < end; slot += hn::Lanes(Tag{})) {
        const Vector flow = load(branches.demand, slot);
        store(sum.add(law, branches.pipes, Consecutive{slot}, flow, hn::Abs(flow),
                      load(branches.loss, slot)),
              branches.loss, slot);
        store(hn::Mul(flow, load(branches.direction, slot)), branches.flow, slot);
    }
    return std::isfinite(hn::GetLane(hn::SumOfLanes(Tag{}, sum.size)));
}

bool evaluate_whole_forest(BranchArrays& branches) {
    return branches.pipes.wall.empty() ? evaluate_forest_by<PowerFriction>(branches)
                                       : evaluate_forest_by<DarcyFriction>(branches);
}

void linearise_all(LinkArrays& links, LinkResiduals& residuals) {
    Vector worst_head = all(0.0);
    Vector flow_error = all(0.0);
    Vector total_flow = all(0.0);
    for (std::size_t at = 0; at < links.flow.size(); at += hn::Lanes(Tag{})) {
        const Vector conducts = load(links.conducts, at);
        const Vector conductance = hn::Div(conducts, load(links.slope, at));
        const Vector residual = hn::Sub(load(links.loss, at), load(links.drop, at));
        const Vector correction = hn::Mul(conductance, residual);
        const Vector flow = load(links.flow, at);
        store(conductance, links.conductance, at);
        store(hn::Sub(flow, correction), links.base_flow, at);
        worst_head = hn::Max(worst_head, hn::Mul(conducts, hn::Abs(residual)));
        flow_error = hn::MulAdd(load(links.pipe_count, at), hn::Abs(correction), flow_error);
        total_flow = hn::Add(total_flow, hn::Abs(flow));
    }
    residuals = {hn::GetLane(hn::MaxOfLanes(Tag{}, worst_head)),
                 hn::GetLane(hn::SumOfLanes(Tag{}, flow_error)),
                 hn::GetLane(hn::SumOfLanes(Tag{}, total_flow)) + links.branches.member_flow};
}

void move_all(LinkArrays& links, FlowChange& change) {
    Vector sum = all(0.0);
    Vector largest = all(0.0);
    for (std::size_t at = 0; at < links.flow.size(); at += hn::Lanes(Tag{})) {
        const Vector drop_change = load(links.drop_change, at);
        const Vector flow =
            hn::MulAdd(load(links.conductance, at), drop_change, load(links.base_flow, at));
        const Vector size = hn::Abs(hn::Sub(flow, load(links.flow, at)));
        store(flow, links.flow, at);
        store(hn::Add(load(links.drop, at), drop_change), links.drop, at);
        sum = hn::MulAdd(load(links.pipe_count, at), size, sum);
        largest = hn::Max(largest, size);
    }
    change = {hn::GetLane(hn::SumOfLanes(Tag{}, sum)), hn::GetLane(hn::MaxOfLanes(Tag{}, largest))};
}

}  // namespace
}  // namespace headrace::detail::HWY_NAMESPACE

HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace headrace::detail {

HWY_EXPORT(evaluate_all);
HWY_EXPORT(evaluate_whole_forest);
HWY_EXPORT(linearise_all);
HWY_EXPORT(move_all);

void evaluate_pipes(const PipeCoefficients& pipes, Slope slope, LinkArrays& links) {
    HWY_DYNAMIC_DISPATCH(evaluate_all)(pipes, slope, links);
}

bool evaluate_forest(BranchArrays& branches) {
    return HWY_DYNAMIC_DISPATCH(evaluate_whole_forest)(branches);
}

LinkResiduals linearise_links(LinkArrays& links) {
    LinkResiduals residuals;
    HWY_DYNAMIC_DISPATCH(linearise_all)(links, residuals);
    return residuals;
}

FlowChange move_flows(LinkArrays& links) {
    FlowChange change;
    HWY_DYNAMIC_DISPATCH(move_all)(links, change);
    return change;
}

}  // namespace headrace::detail
#endif
