package lowdim.internal.io.words;

import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.Majority;
import lowdim.internal.io.scan.Split;
import lowdim.internal.io.text.LineCounts;
import lowdim.internal.io.text.Lines;
import lowdim.internal.io.text.NumberStyle;
import lowdim.internal.io.text.TextEncoding;
import lowdim.internal.io.text.Tokens;
import lowdim.internal.ml.storage.Storage;

/**
 * What the first lines of a file show when they are read as word vectors, each a word followed by
 * its values. The file may start with word2vec's header, which gives the number of words and the
 * width.
 *
 * @param width the width from that header, or else the commonest number of values
 * @param words the number of words from that header, or -1 if there is no header
 * @param dataOffset where the rows start
 * @param likely whether the file is more likely word vectors than any other table
 */
record WordHead(int width, long words, long dataOffset, boolean likely) implements Serializable {
  private static final int MOST_LINES = 200;
  private static final int ENOUGH_TOKENS = 100_000;

  /** Fewer numbers than this may rise by chance. */
  private static final int LONG_RUN = 8;

  private static final Pattern QUOTED = Pattern.compile("([\"'])((?!\\1).)++\\1 ");
  private static final Pattern QUOTED_PHRASE = Pattern.compile("([\"'])[^\"' ]++ [^\"']++\\1 ");

  /**
   * @param numbers how many of the tokens at its end are numbers
   * @param start its first characters
   */
  private record Line(
      int tokens, int numbers, boolean decimals, boolean rising, String word, String start) {
    static Line of(Lines lines, Tokens tokens) {
      int count = tokens.read(lines);
      int first = count;
      boolean decimals = false;
      boolean rising = true;
      while (first > 1 && !Double.isNaN(tokens.number(first - 1))) {
        first--;
        decimals |= tokens.shown(first).contains(".");
        rising &= first == count - 1 || tokens.number(first) < tokens.number(first + 1);
      }
      String start =
          TextEncoding.text(
              lines.bytes(), lines.start(), Math.min(lines.end(), lines.start() + 200));
      return new Line(count, count - first, decimals, rising, tokens.shown(0), start);
    }

    boolean startsWithNumber() {
      return !Double.isNaN(NumberStyle.LIKELY_POINT.parse(word));
    }
  }

  static WordHead of(Storage storage, DataFile file, String encoding) throws IOException {
    List<Line> sample = new ArrayList<>();
    long[] counts = {};
    long offset = 0;
    try (Lines lines = new Lines(storage, Split.whole(file), encoding)) {
      Tokens tokens = new Tokens();
      for (long seen = 0;
          sample.size() < MOST_LINES
              && (seen < ENOUGH_TOKENS || sample.size() < 3)
              && lines.next(LineCounts.NO_COMMENTS); ) {
        if (seen++ == 0 && tokens.counts(lines).length == 2) {
          counts = tokens.counts(lines);
          offset = lines.nextOffset();
        } else {
          sample.add(Line.of(lines, tokens));
          seen += sample.get(sample.size() - 1).tokens;
        }
      }
    }
    int width = Majority.of(sample.stream().mapToInt(line -> line.tokens - 1));
    Predicate<Predicate<Line>> most =
        test -> 2 * sample.stream().filter(test).count() > sample.size();
    boolean rows =
        width > 1
            && 2 * sample.stream().filter(line -> line.numbers >= width).count() >= sample.size()
            && !most.test(line -> line.word.matches(".+[,;|].*\\d"));
    boolean named = !most.test(Line::startsWithNumber);
    if (offset > 0) {
      return new WordHead(
          (int) Math.min(counts[1], Integer.MAX_VALUE),
          counts[0],
          offset,
          rows && (named || counts[1] == width));
    }
    boolean nodes =
        file.extension().matches("emb|emd|embeddings|vec")
            && sample.stream().allMatch(line -> line.word.matches("\\d++") && line.decimals)
            && sample.stream().map(Line::word).distinct().count() == sample.size();
    // A vocabulary hardly repeats a word, as a column of classes does.
    boolean table =
        5 * sample.stream().map(Line::word).distinct().count() < 4L * sample.size()
            || most.test(
                line ->
                    line.start.contains("\t")
                        || QUOTED.matcher(line.start).lookingAt()
                        || line.start.matches("(?s).* 0\\d.*"))
            || sample.stream().anyMatch(line -> QUOTED_PHRASE.matcher(line.start).lookingAt())
            || !most.test(line -> line.tokens == width + 1);
    return new WordHead(
        width, -1, 0, rows && (named || nodes) && !table && !mayBeHeader(sample, width));
  }

  /** A table may name its columns by numbers, such as 0, 1, 2 or wavelengths. */
  private static boolean mayBeHeader(List<Line> sample, int width) {
    Line first = sample.get(0);
    return first.numbers < width
        || (first.rising && (width >= LONG_RUN || !first.decimals))
        || (!first.decimals
            && sample.get(sample.size() - 1).decimals
            && first.word.matches("(?i)word|name|label|class|target|id|index|sample"));
  }
}
