package lowdim.internal.io.files;

/** Orders names as people number them: part2 before part10. */
final class NaturalOrder {
  private NaturalOrder() {}

  static int compare(String a, String b) {
    int i = 0;
    int j = 0;
    while (i < a.length() && j < b.length()) {
      int digitsOfA = digitsAt(a, i);
      int digitsOfB = digitsAt(b, j);
      if (digitsOfA > 0 && digitsOfB > 0 && digitsOfA != digitsOfB) {
        return digitsOfA - digitsOfB;
      }
      if (a.charAt(i) != b.charAt(j)) {
        return a.charAt(i) - b.charAt(j);
      }
      i++;
      j++;
    }
    return a.length() - b.length();
  }

  private static int digitsAt(String text, int from) {
    int end = from;
    while (end < text.length() && text.charAt(end) >= '0' && text.charAt(end) <= '9') {
      end++;
    }
    return end - from;
  }
}
