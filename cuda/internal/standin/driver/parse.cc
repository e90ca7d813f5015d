#include <algorithm>
#include <sstream>
#include <stdexcept>
#include <unordered_map>

#include "program.h"

namespace standin {
namespace {

std::vector<std::string> split(const std::string& line) {
  const char* const separators = " \t,;()[]{}+";
  std::vector<std::string> words;
  for (size_t at = line.find_first_not_of(separators); at != std::string::npos;) {
    const size_t end = line.find_first_of(separators, at);
    words.push_back(line.substr(at, end - at));
    at = line.find_first_not_of(separators, end);
  }
  return words;
}

class Reader {
 public:
  Reader(const Module& module, Routine& routine) : module_(module), routine_(routine) {}

  void read(const std::vector<std::string>& w) {
    const std::string& operation = w[0];
    Instruction in;
    if (operation.back() == ':') {
      labels_[operation.substr(0, operation.size() - 1)] = routine_.code.size();
      return;
    } else if (operation == "ret") {
      in.kind = Kind::kReturn;
    } else if (operation == "bar.sync") {
      in.kind = Kind::kBarrier, in.note = w.back();
    } else if (operation == "bra" || (operation.starts_with("@!") && w.at(1) == "bra")) {
      in.kind = Kind::kBranch, in.note = w.back(), in.in = {input(operation == "bra" ? "0" : operation.substr(2))};
    } else if (operation == "call") {
      in.kind = Kind::kCall, in.callee = &module_.at(w.at(2)), in.in = {input(w.at(3))}, in.out = {output(w[1])};
    } else if (operation == "st.global.f64" || operation == "st.shared.f64") {
      in.kind = Kind::kStore, in.in = {input(w.at(1)), input(w.at(3))}, in.offset = std::stol(w[2]), in.bytes = 8;
    } else if (const auto load = kLoads.find(operation); load != kLoads.end()) {
      in.kind = Kind::kLoad, in.in = {input(w.at(w.size() - 2))}, in.offset = std::stol(w.back()), in.bytes = load->second;
      for (size_t k = 1; k + 2 < w.size(); k++) in.out.push_back(output(w[k]));
    } else if ((in.compute = arithmetic(operation, w.size() - 2))) {
      for (size_t k = 2; k < w.size(); k++) in.in.push_back(input(w[k]));
      in.out = {output(w[1])};
    } else {
      throw std::runtime_error("unknown instruction");
    }
    in.shared = operation.find(".shared") != std::string::npos;
    routine_.code.push_back(std::move(in));
  }

  // Lets registers whose lives do not overlap share a row, which keeps a block's registers in the cache.
  void finish() {
    auto& code = routine_.code;
    for (size_t pc = 0; pc < code.size(); pc++) {
      if (code[pc].kind != Kind::kBranch || (code[pc].target = labels_.at(code[pc].note)) > pc) continue;
      for (Life& life : lives_) {
        if (life.first < code[pc].target && life.last >= code[pc].target) life.last = std::max(life.last, pc);
      }
    }
    std::vector<std::vector<int>> ending(code.size());
    std::vector<int> rows(lives_.size(), -1), spare;
    for (auto& [name, index] : routine_.given) index = rows[index] = routine_.rows++;
    for (size_t pc = 0; pc < code.size(); pc++) {
      for (int& index : code[pc].in) index = rows[index];
      for (int& index : code[pc].out) {
        if (rows[index] < 0) {
          if (spare.empty()) spare.push_back(routine_.rows++);
          ending[lives_[index].last].push_back(rows[index] = spare.back());
          spare.pop_back();
        }
        index = rows[index];
      }
      spare.insert(spare.end(), ending[pc].begin(), ending[pc].end());
    }
  }

 private:
  inline static const std::map<std::string, unsigned> kLoads = {
      {"ld.shared.f64", 8}, {"ld.volatile.shared.f64", 8},
      {"ld.global.f64", 8}, {"ld.global.s64", 8}, {"ld.global.s32", 4}, {"ld.global.v2.f64", 16}};

  struct Life {
    size_t first, last;
  };

  static bool isRegister(const std::string& name) { return name.size() > 2 && name[0] == '%' && std::isdigit(name[2]); }

  int output(const std::string& name) {
    const auto [found, isNew] = indices_.try_emplace(name, lives_.size());
    if (isNew) lives_.push_back({routine_.code.size(), 0});
    if (isNew && !isRegister(name)) routine_.given[name] = found->second;
    lives_[found->second].last = routine_.code.size();
    return found->second;
  }

  int input(const std::string& name) {
    if (isRegister(name) && !indices_.count(name)) throw std::runtime_error("nothing has written " + name);
    return output(name);
  }

  const Module& module_;
  Routine& routine_;
  std::unordered_map<std::string, int> indices_;
  std::unordered_map<std::string, size_t> labels_;
  std::vector<Life> lives_;
};

}  // namespace

Module parse(const std::string& ptx) {
  Module module;
  std::istringstream lines(ptx);
  std::unique_ptr<Reader> reader;
  Routine* routine = nullptr;
  for (std::string line; std::getline(lines, line);) try {
    const auto w = split(line);
    if (line == "}" && reader) {
      reader->finish();
      reader.reset();
    } else if (w.empty()) {
      continue;
    } else if (w[0] == ".visible" || w[0] == ".func") {
      const std::string& name = w.at(w[0] == ".func" ? 4 : 2);
      routine = &module[name];
      routine->name = name, routine->arguments = std::count(w.begin(), w.end(), ".u64");
      reader = std::make_unique<Reader>(module, *routine);
    } else if (w[0] == ".maxntid" && reader) {
      routine->maxThreads = std::stoul(w.at(1));
    } else if (w[0][0] != '.') {
      reader ? reader->read(w) : throw std::runtime_error("an instruction outside a kernel");
    }
  } catch (const std::exception& error) {
    throw std::runtime_error(std::string(error.what()) + ": " + line);
  }
  return module;
}

}  // namespace standin
