// The loop over one run of a schedule. Highway includes this once per instruction set.

#if defined(HEADRACE_REPEAT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HEADRACE_REPEAT_INL
#undef HEADRACE_REPEAT_INL
#else
#define HEADRACE_REPEAT_INL
#endif

#include <hwy/highway.h>

#include <type_traits>

#include "linear/schedule.hpp"

HWY_BEFORE_NAMESPACE();

namespace headrace::detail::HWY_NAMESPACE {

template <std::size_t Degree>
using Fixed = std::integral_constant<std::size_t, Degree>;

template <class Degree, class Step>
HWY_INLINE void repeat_with(Degree degree, Index count, Step& step) {
    for (; count > 0; --count) {
        step(degree);
    }
}

/// Calls `step(degree)` for each node of a run, with the usual degrees as compile-time constants.
template <class Step>
HWY_INLINE void repeat(Schedule::Run run, Step&& step) {  // NOLINT(*-missing-std-forward)
    switch (run.degree) {
        case 1: repeat_with(Fixed<1>{}, run.count, step); break;
        case 2: repeat_with(Fixed<2>{}, run.count, step); break;
        case 3: repeat_with(Fixed<3>{}, run.count, step); break;
        case 4: repeat_with(Fixed<4>{}, run.count, step); break;
        case 5: repeat_with(Fixed<5>{}, run.count, step); break;
        default: repeat_with(std::size_t{run.degree}, run.count, step);
    }
}

}  // namespace headrace::detail::HWY_NAMESPACE

HWY_AFTER_NAMESPACE();

#endif
