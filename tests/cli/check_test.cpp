#include "support/command.hpp"

namespace headrace::test {
namespace {

TEST_F(Command, CheckListsEveryProblemOfAFileAndOfItsFirstSolution) {
    const auto check = [&](const std::string& text, const std::string& flags = "") {
        static_cast<void>(folder.write("net.inp", lines_of(text + "|[OPTIONS]|UNITS LPS")));
        return run("headrace", "check " + quoted("net.inp") + flags);
    };
    EXPECT_EQ(
        check("[RESERVOIRS]|R fifty|[JUNCTIONS]|J 0|[PIPES]|P R X 1 1 1|Q R J -1 1 1|[COORDS]"), 1);
    for (const char* part :
         {"line 2: error", "line 6: error", "line 7: error", "line 8: warning", "3 errors"}) {
        EXPECT_THAT(out, HasSubstr(part));
    }
    const std::string sound = "[RESERVOIRS]|R 50|[JUNCTIONS]|J 0 1|[PIPES]|P R J 10 100 100|";
    EXPECT_EQ(check(sound + "[STATUS]|P CLOSED"), 0);
    EXPECT_THAT(out, HasSubstr("junction J is cut off"));
    const std::string later = sound + "[CONTROLS]|LINK P CLOSED AT TIME 1|[TIMES]|DURATION 2";
    EXPECT_EQ(check(later), 0);
    EXPECT_THAT(out, HasSubstr("0 errors, 0 warnings"));
    EXPECT_EQ(check(later, " --duration 7200"), 0);
    EXPECT_THAT(out, HasSubstr("at 1:00:00, junction J is cut off"));
    EXPECT_EQ(run("headrace", "check " + quoted("absent.inp")), 1);
}

TEST_F(Command, EveryExampleInTheHelpRuns) {
    std::filesystem::copy_file(HEADRACE_TOWN, folder / "town.inp");
    for (const std::string command : {"", "check", "run", "surge", "sites", "bench"}) {
        ASSERT_EQ(run("headrace", command + " --help"), 0);
        std::istringstream help{out};
        int examples = 0;
        for (std::string line; std::getline(help, line);) {
            if (const std::string start = "  headrace "; line.starts_with(start)) {
                EXPECT_EQ(run("headrace", line.substr(start.size()), "cd " + quoted("") + " && "),
                          0)
                    << line << err;
                ++examples;
            }
        }
        EXPECT_GT(examples, 0) << command;
    }
}

TEST_F(Command, RunsBeyondTheLimitsAreRefusedBeforeAnyWork) {
    std::filesystem::resize_file(folder.write("huge.inp", ""), std::uintmax_t{3} << 30U);  // sparse
    const std::string town = " '" HEADRACE_TOWN "' ";
    for (const auto& [arguments, cause] :
         {std::pair{"run " + quoted("huge.inp"), "larger than 2 GiB"},
          {"run" + town + "--duration 5e9", "from 0 to 4e9 s"},
          {"run" + town + "--duration 2e9 --report-step 1",
           "more than a billion report time steps"},
          {"surge" + town + "--dt 1e-5 --wave-speed 1", "more than 100 million points"},
          {"surge" + town + "--duration 1e8", "a billion time steps"}}) {
        EXPECT_EQ(run("headrace", arguments + " --out " + quoted("o")), 1) << arguments;
        EXPECT_THAT(err, HasSubstr(cause));
        EXPECT_FALSE(std::filesystem::exists(folder / "o"));
    }
    EXPECT_THAT(error_of([] {
                    static_cast<void>(headrace::simulate(read_inp(HEADRACE_TOWN),
                                                         {.duration = 1e8s, .report_step = 1s}));
                }),
                HasSubstr("stream them"));
}

}  // namespace
}  // namespace headrace::test
