package lowdim.internal.io.json;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.FilterReader;
import java.io.IOException;
import java.nio.charset.CharacterCodingException;
import java.util.regex.Pattern;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.Limits;
import lowdim.internal.io.scan.Parsed;
import lowdim.internal.io.scan.SplitReader;
import lowdim.internal.io.text.TextEncoding;
import lowdim.internal.ml.storage.Storage;

/**
 * Streams the rows of one JSON array, or objects that follow each other over any number of lines.
 */
public final class JsonDocument implements SplitReader.Cursor {
  private static final Pattern START =
      Pattern.compile("\\s*+(\\[\\s*+[\\[{\\]]|([\\[{]|\\{[^\\n\\r]*[\\[{])[ \\t]*+[\\n\\r])");
  private static final Pattern LINES_OF_LISTS = Pattern.compile("\\][ \\t]*+[\\n\\r]++\\[");

  private final DataFile file;
  private final JsonFormat.RowUse use;
  private final JsonParser parser;
  private boolean inArray;
  private long rows;

  /** Since the last row. A tree takes many times the memory of its text, so its size is watched. */
  private long characters;

  private long commas;
  private long colons;

  JsonDocument(Storage storage, DataFile file, String encoding, JsonFormat.RowUse use)
      throws IOException {
    this.file = file;
    this.use = use;
    parser =
        JsonLine.JSON.createParser(
            new FilterReader(TextEncoding.reader(storage, file, encoding)) {
              @Override
              public int read(char[] buffer, int from, int length) throws IOException {
                int read = super.read(buffer, from, length);
                watch(buffer, from, from + read);
                return read;
              }
            });
  }

  /** Whether text that starts so is such a document, and not JSON Lines. */
  public static boolean startsWith(String head) {
    return START.matcher(head).lookingAt() && !LINES_OF_LISTS.matcher(head).find();
  }

  @Override
  public Parsed next() throws IOException {
    JsonNode node;
    try {
      JsonToken token = parser.nextToken();
      if (token == JsonToken.START_ARRAY && rows == 0 && !inArray) {
        inArray = true;
        token = parser.nextToken();
      }
      if (token == JsonToken.END_ARRAY && parser.nextToken() != null) {
        throw file.refusal(
            "goes on after its JSON array. Save one object on each line, as jq -c '.[]' does.");
      }
      if (token == null || token == JsonToken.END_ARRAY) {
        return null;
      }
      node =
          JsonLine.JSON
              .reader()
              .without(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
              .readTree(parser);
    } catch (StreamConstraintsException e) {
      throw file.refusal(
          "is beyond a limit of the JSON parser in row %,d: %s.",
          rows + 1, Phrases.reason(e).replaceFirst(", from .*", ")"));
    } catch (JsonProcessingException e) {
      throw file.refusal(
          "is not whole JSON from row %,d on (%s). Correct it, or save it again.",
          rows + 1, JsonLine.reason(e));
    } catch (CharacterCodingException e) {
      throw file.refusal("%s", TextEncoding.fault(null));
    }
    rows++;
    characters = 0;
    commas = 0;
    colons = 0;
    try {
      return new Parsed.Accepted(use.apply(JsonLine.asRow(node)));
    } catch (BadValue fault) {
      return new Parsed.Rejected(rows, fault, node.toString());
    }
  }

  @Override
  public long lines() {
    return rows;
  }

  @Override
  public long linesBefore() {
    return 0;
  }

  @Override
  public void close() throws IOException {
    parser.close();
  }

  private void watch(char[] buffer, int from, int to) {
    for (int at = from; at < to; at++) {
      characters++;
      commas += buffer[at] == ',' ? 1 : 0;
      colons += buffer[at] == ':' || buffer[at] == '{' || buffer[at] == '[' ? 1 : 0;
    }
    if (characters > Limits.LINE_BYTES || commas > Limits.DENSE_WIDTH || colons > Limits.COLUMNS) {
      throw file.refusal(
          "has more in row %,d than the limit of %d MB, %,d values or %,d fields. %s",
          rows + 1,
          Limits.LINE_BYTES >> 20,
          Limits.DENSE_WIDTH,
          Limits.COLUMNS,
          JsonFormat.ROWS_INSIDE);
    }
  }
}
