package rig;

import io.apicurio.common.apps.config.DynamicConfigPropertyList;
import java.util.List;
import javax.enterprise.inject.Produces;
import javax.inject.Singleton;

/** Apicurio needs this bean to start. The tests change no setting through it. */
@Singleton
public class EmptyProperties {
  @Produces
  @Singleton
  DynamicConfigPropertyList list() {
    return new DynamicConfigPropertyList(List.of());
  }
}
