// Writes zone-texts.json: what Java, and so Spark, calls each zone in English. The names come from
// the Unicode CLDR. Run it on Java 17, and then Prettier on its output:
//   java ZoneTexts.java > zone-texts.json
import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.util.*;
import java.util.stream.Collectors;

public class ZoneTexts {
  public static void main(String[] args) {
    Map<String, List<String>> zonesByTexts = new TreeMap<>();
    Map<String, String> shortMeanings = new TreeMap<>(), longMeanings = new TreeMap<>();
    for (String id : new TreeSet<>(ZoneId.getAvailableZoneIds())) {
      List<String> shortTexts = texts(id, TimeZone.SHORT, "v"), longTexts = texts(id, TimeZone.LONG, "vvvv");
      String key = String.join("|", shortTexts) + "|" + String.join("|", longTexts);
      zonesByTexts.computeIfAbsent(key, unused -> new ArrayList<>()).add(id);
      addMeanings(shortMeanings, shortTexts, "z");
      addMeanings(longMeanings, longTexts, "zzzz");
    }
    Map<String, String> zones = new TreeMap<>();
    zonesByTexts.forEach((texts, ids) -> zones.put(texts, String.join(" ", ids)));
    System.out.printf(
        "{\"zonesByTexts\":%s,\"short\":%s,\"long\":%s}%n", json(zones), json(shortMeanings), json(longMeanings));
  }

  /** For standard time, for summer time, and for either. */
  static List<String> texts(String id, int style, String generic) {
    TimeZone zone = TimeZone.getTimeZone(id);
    return List.of(
        zone.getDisplayName(false, style, Locale.US),
        zone.getDisplayName(true, style, Locale.US),
        formatter(generic).format(Instant.EPOCH.atZone(ZoneId.of(id))));
  }

  /** Many zones share a text, and parsing picks one of them. */
  static void addMeanings(Map<String, String> meanings, List<String> texts, String pattern) {
    for (String text : texts) {
      if (text.startsWith("GMT") || text.startsWith("UT")) continue;
      try {
        meanings.put(text, ZoneId.from(formatter(pattern).parse(text)).getId());
      } catch (java.time.DateTimeException writtenButNeverRead) {
        meanings.remove(text);
      }
    }
  }

  static DateTimeFormatter formatter(String pattern) {
    return new DateTimeFormatterBuilder().parseCaseInsensitive().appendPattern(pattern).toFormatter(Locale.US);
  }

  static String json(Map<String, String> map) {
    return map.entrySet().stream()
        .map(entry -> "\"" + entry.getKey() + "\":\"" + entry.getValue() + "\"")
        .collect(Collectors.joining(",", "{", "}"));
  }
}
