#include "daemon/cloud/offboarding/xml_values.hpp"

#include <expat.h>

#include <memory>

#include "common/base/text.hpp"

namespace leasehold::cloud {
namespace {

struct XmlReading {
  XmlValues values;
  std::string text;
};

void start_element(void* context, const char* name, const char** /*attributes*/) {
  auto& reading = *static_cast<XmlReading*>(context);
  if (reading.values.root.empty()) {
    reading.values.root = name;
  }
  reading.text.clear();
}

void end_element(void* context, const char* name) {
  auto& reading = *static_cast<XmlReading*>(context);
  reading.values.texts[name].emplace_back(trim(reading.text));
  reading.text.clear();
}

void take_characters(void* context, const char* text, int length) {
  static_cast<XmlReading*>(context)->text.append(text, static_cast<size_t>(length));
}

}  // namespace

Result<XmlValues> XmlValues::parse(std::string_view document) {
  const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser(XML_ParserCreate(nullptr),
                                                                       XML_ParserFree);
  if (!parser) {
    throw std::bad_alloc();
  }
  XmlReading reading;
  XML_SetUserData(parser.get(), &reading);
  XML_SetElementHandler(parser.get(), start_element, end_element);
  XML_SetCharacterDataHandler(parser.get(), take_characters);
  if (XML_Parse(parser.get(), document.data(), static_cast<int>(document.size()), 1) !=
      XML_STATUS_OK) {
    return fail("malformed", "it is not XML: {}", XML_ErrorString(XML_GetErrorCode(parser.get())));
  }
  return std::move(reading.values);
}

std::vector<std::string> XmlValues::all(std::string_view name) const {
  const auto found = texts.find(name);
  return found == texts.end() ? std::vector<std::string>() : found->second;
}

std::string XmlValues::first(std::string_view name) const {
  const auto found = texts.find(name);
  return found == texts.end() ? std::string() : found->second.front();
}

}  // namespace leasehold::cloud
