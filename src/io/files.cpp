#include "io/files.hpp"

#include <cerrno>
#include <system_error>
#include <utility>

#include "headrace/core/diagnostics.hpp"

namespace headrace::detail {
namespace {

/// Some twenty million elements. The limit stops an endless source, such as a device.
constexpr std::size_t largest_file = std::size_t{1} << 31U;

std::error_code last_error() { return {errno, std::generic_category()}; }

Diagnostic access_problem(const std::filesystem::path& path, std::string message) {
    return {.problem = Problem::file_access, .message = std::move(message), .file = path.string()};
}

}  // namespace

std::string read_file(const std::filesystem::path& path) {
    std::error_code unknown_size;
    const std::uintmax_t size = std::filesystem::file_size(path, unknown_size);
    std::ifstream stream{path, std::ios::binary};
    std::string bytes;
    std::size_t block = unknown_size ? std::size_t{1} << 20U : size + 1;
    while (stream && bytes.size() + block <= largest_file) {
        const std::size_t filled = bytes.size();
        bytes.resize(filled + block);
        stream.read(&bytes[filled], static_cast<std::streamsize>(block));
        bytes.resize(filled + static_cast<std::size_t>(stream.gcount()));
        block = std::size_t{1} << 20U;
    }
    if (!stream.eof()) {
        throw InputError(
            {access_problem(path, "cannot be read: " + (stream ? "it is larger than 2 GiB"
                                                               : last_error().message()))});
    }
    return bytes;
}

std::filesystem::path created_folder(std::filesystem::path folder) {
    std::error_code error;
    if (!folder.empty()) {
        std::filesystem::create_directories(folder, error);
    }
    if (error) {
        throw OutputError({{.problem = Problem::file_access,
                            .message = "the folder cannot be made: " + error.message(),
                            .file = folder.string()}});
    }
    return folder;
}

OutputFile::OutputFile(std::filesystem::path path)
    : path_(std::move(path)),
      partial_(std::filesystem::path{path_} += ".partial"),
      stream_(partial_, std::ios::binary) {
    if (!stream_) {
        fail(last_error());
    }
}

void OutputFile::write(std::string_view text) {
    if (!stream_.write(text.data(), static_cast<std::streamsize>(text.size()))) {
        fail(last_error());
    }
}

void OutputFile::overwrite(std::size_t place, std::string_view text) {
    stream_.seekp(static_cast<std::streamoff>(place));
    write(text);
}

void OutputFile::flush() {
    if (!stream_.flush()) {
        fail(last_error());
    }
}

void OutputFile::close() {
    stream_.close();
    if (!stream_) {
        fail(last_error());
    }
}

void OutputFile::publish() {
    std::error_code error;
    std::filesystem::rename(partial_, path_, error);
    if (error) {
        fail(error);
    }
}

void OutputFile::fail(std::error_code cause) {
    std::error_code ignored;
    std::filesystem::remove(partial_, ignored);
    throw OutputError({access_problem(path_, "cannot be written: " + cause.message())});
}

void write_file(const std::filesystem::path& path, std::string_view text) {
    OutputFile file{created_folder(path.parent_path()) / path.filename()};
    file.write(text);
    file.close();
    file.publish();
}

}  // namespace headrace::detail
