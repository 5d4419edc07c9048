# The Debian package: `make install` fills a tree, and debhelper packs it by packaging/debian.

DEB_TREE = $(BUILD)/deb

.PHONY: deb
deb: ## Build a Debian package of what `make install` gives
	@$(INSTALL) build manual deb
	@rm -rf $(DEB_TREE) $(BUILD)/mabrrt_*.deb
	@mkdir -p $(DEB_TREE)
	@cp -r packaging/debian $(DEB_TREE)
	@echo "Building and packing mabrrt $(VERSION)"
	@$(MAKE) --silent install DESTDIR=$(DEB_TREE)/debian/tmp PREFIX=/usr \
	  LIBDIR=/usr/lib/$$(dpkg-architecture --query DEB_HOST_MULTIARCH) UNITDIR=/lib/systemd/system
	@sed -e 's/@VERSION@/$(VERSION)/' -e "s/@DATE@/$$(date -R)/" packaging/debian/changelog.in \
	  > $(DEB_TREE)/debian/changelog
	@$(MAKE) --silent -C $(DEB_TREE) -f debian/rules binary
	@echo "Install it with: sudo apt install $$(realpath $(BUILD)/mabrrt_*.deb)"
