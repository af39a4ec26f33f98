package lowdim.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/**
 * Hides passwords, tokens and keys in the command line that a report shows. Reports get forwarded,
 * and a Spark setting or a URL in the command may hold a secret.
 */
final class Secrets {
  private static final String NAME =
      "[\\w.-]*?(?:secret|passw(?:or)?d|pwd|token|credential|signature|(?:[._]|access|api|account)key)[\\w.-]*+=";
  private static final String SETTING_FLAG = "--(conf|read-option)";

  /** To the end, since nothing says where a secret with spaces or semicolons stops. */
  private static final Pattern IN_SETTING = Pattern.compile("(?is)(" + NAME + ").*");

  /** Only in a query or a list of properties, since a folder may be called date_key=1. */
  private static final Pattern IN_ADDRESS =
      Pattern.compile("(?i)([?&;](?:sig=|" + NAME + "))[^&;]*+");

  private static final Pattern LOGIN = Pattern.compile("(://[^/:@]*+:)[^/@]*+(?=@)");

  private Secrets() {}

  static List<String> hiddenIn(List<String> words) {
    List<String> shown = new ArrayList<>();
    for (int i = 0; i < words.size(); i++) {
      String word = words.get(i);
      if (word.matches("(?s)" + SETTING_FLAG + "=.*")
          || (i > 0 && words.get(i - 1).matches(SETTING_FLAG))) {
        word = IN_SETTING.matcher(word).replaceFirst("$1HIDDEN");
      }
      shown.add(
          LOGIN.matcher(IN_ADDRESS.matcher(word).replaceAll("$1HIDDEN")).replaceAll("$1HIDDEN"));
    }
    return shown;
  }
}
