/** Reads folders of images. */
package lowdim.internal.io.image;
