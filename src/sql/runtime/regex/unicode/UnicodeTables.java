// Writes blocks.json and names.json: the Unicode blocks and character names that Java, and so Spark, knows.
// Run it in this folder with Java 17, on Blocks.txt from version 13 or later of the Unicode Character Database:
//
//   java UnicodeTables.java Blocks.txt
//
// A row of blocks.json is the first and last code point, and then the block's names.
// A row of names.json is a code point, and then the names of it and of those that follow it. Each name starts
// with a digit, which stands for that many words from the start of the name before.
import java.lang.Character.UnicodeBlock;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;

public class UnicodeTables {
  public static void main(String[] args) throws Exception {
    write("blocks.json", blocks(Path.of(args[0])));
    write("names.json", names());
  }

  static void write(String file, List<String> rows) throws Exception {
    Files.writeString(Path.of(file), "[\n  \"" + String.join("\",\n  \"", rows) + "\"\n]\n");
  }

  static List<String> blocks(Path source) throws Exception {
    var rows = new ArrayList<String>();
    for (String line : Files.readAllLines(source)) {
      if (line.isEmpty() || line.startsWith("#")) continue;
      String[] fields = line.toUpperCase(Locale.ROOT).split("\\.\\.|; ");
      int first = Integer.parseInt(fields[0], 16);
      UnicodeBlock block = UnicodeBlock.of(first);
      if (block == null || !isKnown(fields[2])) continue;
      int last = first;
      while (last < Character.MAX_CODE_POINT && UnicodeBlock.of(last + 1) == block) last++;
      String constant = block.toString();
      var names = new LinkedHashSet<>(List.of(constant, fields[2], constant.replace('_', ' ')));
      names.removeIf(name -> !isKnown(name));
      rows.add(String.format("%X;%X;%s", first, last, String.join(";", names)));
    }
    return rows;
  }

  static boolean isKnown(String blockName) {
    try {
      UnicodeBlock.forName(blockName);
      return true;
    } catch (IllegalArgumentException unknown) {
      return false;
    }
  }

  static List<String> names() {
    var rows = new ArrayList<String>();
    String[] previous = {};
    for (int code = 0; code <= Character.MAX_CODE_POINT; code++) {
      String name = Character.getName(code);
      String numbered = String.format("%s %X", UnicodeBlock.of(code), code).replace('_', ' ');
      if (name == null || name.equals(numbered)) {
        previous = new String[0];
        continue;
      }
      if (previous.length == 0) rows.add(String.format("%X", code));
      String[] words = name.split(" ");
      int shared = Math.min(Arrays.mismatch(words, previous), Math.min(words.length - 1, 9));
      String entry = shared + String.join(" ", Arrays.copyOfRange(words, shared, words.length));
      rows.set(rows.size() - 1, rows.get(rows.size() - 1) + ";" + entry);
      previous = words;
    }
    return rows;
  }
}
