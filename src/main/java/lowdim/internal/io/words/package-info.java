/** Word vectors, as GloVe, word2vec, fastText and node2vec write them. */
package lowdim.internal.io.words;
