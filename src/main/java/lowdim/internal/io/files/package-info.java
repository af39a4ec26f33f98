/** Lists the files of an input, and opens them through any compression or archive. */
package lowdim.internal.io.files;
