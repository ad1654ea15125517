#include <unistd.h>

#include "support/command.hpp"

namespace headrace::test {
namespace {

TEST_F(Command, QuickStartRunsAndIsTheOneInTheReadme) {
    ASSERT_EQ(run("quickstart", "'" HEADRACE_TOWN "'"), 0);
    // 26 L/s on a pattern that averages 1, and 12.5 L/s on another, for two days.
    EXPECT_THAT(out, HasSubstr("6652.8 m3 delivered"));
    EXPECT_EQ(run("quickstart", quoted("absent.inp")), 1);

    const std::string source = contents_of(HEADRACE_SOURCE "/examples/quickstart.cpp");
    EXPECT_LT(std::ranges::count(source, '\n'), 25);
    EXPECT_THAT(contents_of(HEADRACE_SOURCE "/README.md"), HasSubstr(source));
}

TEST_F(Command, CustomLinkLawExampleSolvesItsQuadratic) {
    ASSERT_EQ(run("custom_link_law", ""), 0);
    EXPECT_THAT(out, HasSubstr("0 h: 50 L/s"));      // 400 Q² + 60 Q = 4
    EXPECT_THAT(out, HasSubstr("10 h: 30.28 L/s"));  // 400 Q² + 120 Q = 4
}

TEST_F(Command, EnsembleExampleGivesTheSameBitsOnTwoRanks) {
    ASSERT_EQ(run("ensemble", "'" HEADRACE_TOWN "'"), 0) << err;
    EXPECT_THAT(out, HasSubstr("2000 scenarios solved and 0 failed"));
#ifdef HEADRACE_MPIEXEC
    const std::string serial = out;
    // Both ranks are on this machine, so they need no network.
    const std::string launcher = std::string{"'" HEADRACE_MPIEXEC
                                             "' -n 2 --oversubscribe --mca btl self,vader --mca "
                                             "plm isolated --mca oob_tcp_if_include lo "} +
                                 (geteuid() == 0 ? "--allow-run-as-root " : "");
    ASSERT_EQ(run("ensemble_mpi", "'" HEADRACE_TOWN "'", launcher), 0) << err;
    EXPECT_EQ(out, serial);
#endif
}

TEST_F(Command, OwnComponentsExampleGivesTheClosedForms) {
    ASSERT_EQ(run("own_components", ""), 0) << err;
    for (const char* line : {"drained 7.2 m3",  // 2 L/s for an hour
                             "hydrant 18 m3", "peak 0.012 m3/s",
                             "turbine 2.2 kWh",  // 0.8 · 9810 · 25.2 m³ · 40 m
                             "cistern 2 m3",
                             "tank 1.62 m3",    // 3 tanh(atanh 0.5 + 10⁻⁵ √20 · 3600 / 3)
                             "hose 7.36 m"}) {  // 20 / e
        EXPECT_THAT(out, HasSubstr(line));
    }
    EXPECT_THAT(out, ::testing::ContainsRegex("factorised [1-9]"));
}

}  // namespace
}  // namespace headrace::test
