#include <pty.h>
#include <unistd.h>

#include <csignal>

#include "support/command.hpp"

namespace headrace::test {
namespace {

using ::testing::Each;
using ::testing::EndsWith;
using ::testing::Not;

std::vector<std::string> files_in(const std::filesystem::path& folder) {
    std::vector<std::string> names;
    for (const auto& file : std::filesystem::directory_iterator{folder}) {
        names.push_back(file.path().filename().string());
    }
    return names;
}

/// The first two cells of each row, between bars.
std::string row_heads_of(const std::filesystem::path& file) {
    std::istringstream rows{contents_of(file)};
    std::string heads;
    for (std::string row; std::getline(rows, row);) {
        heads += row.substr(0, row.find(',', row.find(',') + 1)) + "|";
    }
    return heads;
}

TEST_F(Command, SelectsElementsAndAReportStep) {
    const std::string town = " '" HEADRACE_TOWN "' --out " + quoted("o");
    ASSERT_EQ(
        run("headrace",
            "run" + town + " --nodes 'Quay, T*' --nodes Quay --duration 900 --report-step 900"),
        0)
        << err;
    EXPECT_EQ(row_heads_of(folder / "o/nodes.csv"),
              "time_s,id|0,Quay|0,Terrace|0,Tower|900,Quay|900,Terrace|900,Tower|");
    EXPECT_EQ(row_heads_of(folder / "o/links.csv"), "time_s,id|");
    EXPECT_THAT(contents_of(folder / "o/report.html"), HasSubstr("</i>Terrace</span>"));

    ASSERT_EQ(run("headrace", "surge" + town + " --links Lift --duration 1 --report-step 1"), 0)
        << err;
    EXPECT_EQ(row_heads_of(folder / "o/links.csv"), "time_s,id|0,Lift|1,Lift|");
    EXPECT_EQ(run("headrace", "run" + town + " --nodes Quay,Lift"), 1);
    EXPECT_THAT(err, HasSubstr("no node matches 'Lift'"));
}

TEST_F(Command, IdsAndTitlesStayTextInEveryOutput) {
    ASSERT_EQ(
        simulate(
            "[TITLE]|</title><script>x</script> & 'co'|[RESERVOIRS]|<b>R 50|"
            "[JUNCTIONS]|=1+2 0 1|@SUM(A1) 0 1|a,\"b 0 1|-7 0 1|[PIPES]|+1+1 <b>R =1+2 9 99 99|"
            "2 =1+2 @SUM(A1) 9 99 99|3 =1+2 a,\"b 9 99 99|4 =1+2 -7 9 99 99 0 CLOSED|"
            "[COORDINATES]|<b>R 0 0|=1+2 1 1|[TIMES]|DURATION 1"),
        0)
        << err;
    for (const char* cell : {"0,'=1+2,", "0,'@SUM(A1),", "0,\"a,\"\"b\",", "0,-7,", "0,<b>R,"}) {
        EXPECT_THAT(contents_of(folder / "a/b/nodes.csv"), HasSubstr(cell));
    }
    EXPECT_THAT(contents_of(folder / "a/b/links.csv"), HasSubstr("0,'+1+1,"));
    EXPECT_THAT(contents_of(folder / "a/b/supply.csv"), HasSubstr("\n'=1+2,"));
    const std::string page = contents_of(folder / "a/b/report.html");
    EXPECT_THAT(
        page,
        HasSubstr(
            "<h1>&#60;/title&#62;&#60;script&#62;x&#60;/script&#62; &#38; &#39;co&#39;</h1>"));
    EXPECT_THAT(page, HasSubstr("&#60;b&#62;R"));
    EXPECT_THAT(page, Not(HasSubstr("<b>")));
}

TEST_F(Command, AFullDiskAtAnyFileLeavesNoneThatLooksComplete) {
    for (const auto& [command, file] : {std::pair{"run", "nodes.csv"},
                                        {"run", "links.csv"},
                                        {"run", "supply.csv"},
                                        {"run", "report.html"},
                                        {"surge", "grid.csv"},
                                        {"surge", "report.html"}}) {
        std::filesystem::remove_all(folder / "o");
        std::filesystem::create_directory(folder / "o");
        std::filesystem::create_symlink("/dev/full", (folder / "o" / file) += ".partial");
        EXPECT_EQ(
            run("headrace", command + (" '" HEADRACE_TOWN "' --duration 1 --out " + quoted("o"))),
            1);
        EXPECT_THAT(err,
                    HasSubstr(std::string{file} + ": error: cannot be written: No space left"));
        EXPECT_THAT(files_in(folder / "o"), Each(EndsWith(".partial"))) << file;
    }
}

TEST_F(Command, AFailedRunHasAReportThatSaysSo) {
    const std::string text =
        "[RESERVOIRS]|R 100|[JUNCTIONS]|J 0 50|[PIPES]|P R J 1000 200 100|[OPTIONS]|TRIALS 1";
    ASSERT_EQ(simulate(text), 3);
    EXPECT_THAT(contents_of(folder / "a/b/report.failed.html"), HasSubstr("This run failed"));
    EXPECT_FALSE(std::filesystem::exists(folder / "a/b/report.html"));
    EXPECT_EQ(run("headrace", "surge " + quoted("net.inp") + " --start 10 --out " + quoted("s")),
              3);
    ASSERT_EQ(simulate(text, "--accuracy 1e-6"), 0);
    EXPECT_THAT(
        files_in(folder / "a/b"),
        ::testing::UnorderedElementsAre("nodes.csv", "links.csv", "supply.csv", "report.html"));
}

TEST_F(Command, ALongRunShowsProgressOnATerminalAndAnInterruptLeavesOnlyPartialFiles) {
    const std::string results = (folder / "o").string();
    int terminal = -1;
    const pid_t child = forkpty(&terminal, nullptr, nullptr, nullptr);
    ASSERT_GE(child, 0);
    if (child == 0) {
        static_cast<void>(
            std::signal(SIGINT, SIG_DFL));  // a test in the background inherits SIG_IGN
        alarm(60);                          // in case no progress is shown
        // NOLINTNEXTLINE(cppcoreguidelines-pro-type-vararg)
        execl(HEADRACE_BIN "/headrace", "headrace", "surge", HEADRACE_TOWN, "--duration=9e6",
              "--report-step=100", "--out", results.c_str(), nullptr);
        _exit(1);
    }
    for (char letter = 0; !out.ends_with(" to go") && read(terminal, &letter, 1) == 1;) {
        out += letter;
    }
    kill(child, SIGINT);
    int status = 0;
    waitpid(child, &status, 0);
    close(terminal);
    EXPECT_THAT(out, ::testing::ContainsRegex("% simulated, about [0-9:]+ to go"));
    EXPECT_EQ(WTERMSIG(status), SIGINT);
    EXPECT_THAT(files_in(results),
                ::testing::UnorderedElementsAre("nodes.csv.partial", "links.csv.partial"));
}

TEST_F(Command, FindsElementsByTheirIdsAsTheResultsShowThem) {
    ASSERT_EQ(simulate("[RESERVOIRS]|R 50|[JUNCTIONS]|Caf\xE9 0 1|M[1] 0 1|Mab 0|[PIPES]|\xC9 R "
                       "Caf\xE9 99 99 99|"
                       "2 R M[1] 99 99 99|3 R Mab 99 99 99",
                       "--nodes 'Caf?,M[?],*b*c,'"),
              1);
    EXPECT_THAT(err, HasSubstr("no node matches '*b*c'"));
    const std::string net = " " + quoted("net.inp") + " --out " + quoted("o");
    ASSERT_EQ(run("headrace", "run" + net + " --nodes 'Caf?,M[?],*a*b'"), 0) << err;
    EXPECT_EQ(row_heads_of(folder / "o/nodes.csv"), "time_s,id|0,Café|0,M[1]|0,Mab|");
    EXPECT_EQ(run("headrace", "surge" + net + " --duration 1 --close É:0:9 --burst Café:0:1e-4"), 0)
        << err;
    EXPECT_THAT(err, HasSubstr("from an earlier run: supply.csv\n"));
}

TEST_F(Command, ASurgeLateInARunKeepsItsTimesAndWarnsOfAPumpThatIsOff) {
    ASSERT_EQ(
        run("headrace", "surge '" HEADRACE_TOWN "' --start 100000 --duration 3 --trip Lift:1:0.2 "
                        "--close Reducer:1:0 --out " +
                            quoted("o")),
        0);
    EXPECT_THAT(err, HasSubstr("Lift is closed at the start"));
    EXPECT_THAT(out, ::testing::ContainsRegex("10000[12]\\.[0-9]+ s"));
    EXPECT_THAT(contents_of(folder / "o/report.html"), HasSubstr("time (s) after 100000 s"));
}

}  // namespace
}  // namespace headrace::test
