// Not built. scripts/check_interface.sh compiles each case, and wants a short error that names the
// concept in its comment.

#include <headrace/headrace.hpp>

using namespace headrace;

struct Wrong {};

void misuse(Model& model, Junction& junction, ExtendedPeriod& run, Transient& surge) {
#if CASE == 1  // LinkLaw
    model.add_link("link", {}, {}, {.law = Wrong{}});
#elif CASE == 2   // NodeOutflow
    junction.outflows.push_back(Wrong{});
#elif CASE == 3   // LocalStorage
    junction.storage = Wrong{};
#elif CASE == 4   // FloatValve
    LocalTank<Wrong> tank{{}};
#elif CASE == 5   // Turbine
    TurbineAccount account{run.network(), LinkId{}, Wrong{}};
#elif CASE == 6   // Controller
    run.add(Wrong{});
#elif CASE == 7   // DemandSource
    run.add(DemandFeed{Wrong{}, Seconds{1.0}});
#elif CASE == 8   // SurgeDevice
    surge.add(NodeId{}, Wrong{});
#elif CASE == 9   // Observer
    run.run(Wrong{});
#elif CASE == 10  // LinearSolver
    static_cast<void>(simulate(run.network(), {.linear_solver = Wrong{}}));
#endif
}
