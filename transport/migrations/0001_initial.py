import django.contrib.postgres.constraints
import django.contrib.postgres.fields
import django.contrib.postgres.fields.ranges
import django.core.serializers.json
import django.db.models.deletion
import django.db.models.functions.text
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
    ]

    operations = [
        migrations.CreateModel(
            name='User',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('password', models.CharField(max_length=128, verbose_name='password')),
                ('last_login', models.DateTimeField(blank=True, null=True, verbose_name='last login')),
                ('email', models.EmailField(max_length=254, unique=True)),
                ('name', models.TextField(blank=True, default='')),
                ('role', models.TextField(choices=[('customer', 'Customer'), ('agent', 'Agent'), ('shipper', 'Shipper'), ('gas-supply', 'Gas supply'), ('billing', 'Billing'), ('admin', 'Admin')])),
                ('organization_admin', models.BooleanField(default=False)),
                ('read_only', models.BooleanField(default=False)),
                ('is_active', models.BooleanField(default=True)),
            ],
        ),
        migrations.CreateModel(
            name='Agreement',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('number', models.TextField(db_index=True)),
                ('start', models.DateField()),
                ('end', models.DateField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name='Allocation',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField()),
                ('superseded_at', models.DateTimeField(null=True)),
                ('start', models.DateField()),
                ('end', models.DateField(null=True)),
                ('method', models.TextField()),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='Contact',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('rank', models.PositiveIntegerField()),
                ('name', models.TextField()),
                ('email', models.TextField(blank=True, default='')),
                ('phone', models.TextField(blank=True, default='')),
                ('removed_at', models.DateTimeField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name='HolidayEdit',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('day', models.DateField(unique=True)),
                ('name', models.TextField(blank=True, default='')),
            ],
        ),
        migrations.CreateModel(
            name='OptionValue',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('key', models.TextField(unique=True)),
                ('text', models.TextField()),
            ],
        ),
        migrations.CreateModel(
            name='Order',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.TextField()),
                ('drill', models.BooleanField(default=False)),
                ('from_file', models.BooleanField(default=False)),
                ('cause', models.TextField(blank=True, default='')),
                ('state', models.TextField(blank=True, default='')),
                ('shortfall_dk', models.DecimalField(decimal_places=1, max_digits=13, null=True)),
                ('from_at', models.DateTimeField()),
                ('until_at', models.DateTimeField(null=True)),
                ('cancelled_at', models.DateTimeField(null=True)),
                ('version', models.PositiveIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name='Tariff',
            fields=[
                ('code', models.TextField(primary_key=True, serialize=False)),
            ],
        ),
        migrations.CreateModel(
            name='AllocationShare',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('value', models.DecimalField(decimal_places=2, max_digits=7)),
                ('agreement', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.agreement')),
                ('allocation', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='shares', to='transport.allocation')),
            ],
        ),
        migrations.CreateModel(
            name='ApiToken',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.TextField()),
                ('prefix', models.TextField()),
                ('digest', models.TextField(unique=True)),
                ('meter_ids', django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), null=True, size=None)),
                ('created_at', models.DateTimeField()),
                ('expires_at', models.DateTimeField(null=True)),
                ('revoked_at', models.DateTimeField(null=True)),
                ('last_used_at', models.DateTimeField(null=True)),
                ('user', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='tokens', to=settings.AUTH_USER_MODEL)),
            ],
        ),
        migrations.CreateModel(
            name='Change',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('first', models.DateField()),
                ('last', models.DateField()),
                ('cause', models.TextField()),
                ('marked_at', models.DateTimeField()),
                ('agreement', models.ForeignKey(null=True, on_delete=django.db.models.deletion.CASCADE, related_name='+', to='transport.agreement')),
            ],
        ),
        migrations.CreateModel(
            name='DailyWeather',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField()),
                ('superseded_at', models.DateTimeField(null=True)),
                ('community', models.TextField()),
                ('day', models.DateField()),
                ('high', models.DecimalField(decimal_places=2, max_digits=5)),
                ('low', models.DecimalField(decimal_places=2, max_digits=5)),
                ('normal', models.DecimalField(decimal_places=2, max_digits=5, null=True)),
            ],
            options={
                'constraints': [models.UniqueConstraint(django.db.models.functions.text.Lower('community'), models.F('day'), condition=models.Q(('superseded_at__isnull', True)), name='weather_one_a_day'), models.CheckConstraint(condition=models.Q(('high__gte', models.F('low'))), name='weather_high_above_low')],
            },
        ),
        migrations.CreateModel(
            name='Delivery',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('channel', models.TextField(choices=[('mail', 'Mail'), ('webhook', 'Webhook')])),
                ('address', models.TextField()),
                ('secret_link', models.TextField(blank=True, default='')),
                ('state', models.TextField(choices=[('waiting', 'Waiting'), ('sent', 'Sent'), ('outbox', 'Kept in the outbox'), ('refused', 'Refused'), ('withdrawn', 'Withdrawn')], default='waiting')),
                ('queued_at', models.DateTimeField()),
                ('due_at', models.DateTimeField()),
                ('sent_at', models.DateTimeField(null=True)),
                ('failures', models.PositiveIntegerField(default=0)),
                ('last_error', models.TextField(blank=True, default='')),
                ('contact', models.ForeignKey(db_index=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.contact')),
                ('user', models.ForeignKey(db_index=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
        ),
        migrations.CreateModel(
            name='Attempt',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('at', models.DateTimeField()),
                ('succeeded', models.BooleanField()),
                ('detail', models.TextField()),
                ('delivery', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='attempts', to='transport.delivery')),
            ],
        ),
        migrations.CreateModel(
            name='KeptAnswer',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('key', models.TextField()),
                ('request_digest', models.TextField()),
                ('status', models.PositiveSmallIntegerField()),
                ('body', models.TextField()),
                ('answered_at', models.DateTimeField()),
                ('user', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
        ),
        migrations.CreateModel(
            name='Meter',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('number', models.TextField()),
                ('cfh', models.PositiveIntegerField(null=True)),
                ('altitude_factor', models.DecimalField(decimal_places=6, max_digits=9, null=True)),
                ('register_dials', models.PositiveSmallIntegerField(null=True)),
            ],
            options={
                'constraints': [models.UniqueConstraint(django.db.models.functions.text.Lower('number'), name='meter_number_unique')],
            },
        ),
        migrations.CreateModel(
            name='MonthlyDegreeDays',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField()),
                ('superseded_at', models.DateTimeField(null=True)),
                ('community', models.TextField()),
                ('month', models.DateField()),
                ('normal', models.DecimalField(decimal_places=2, max_digits=7)),
                ('actual', models.DecimalField(decimal_places=2, max_digits=7, null=True)),
            ],
            options={
                'constraints': [models.UniqueConstraint(models.F('month'), django.db.models.functions.text.Lower('community'), condition=models.Q(('superseded_at__isnull', True)), name='degree_days_one_a_month')],
            },
        ),
        migrations.CreateModel(
            name='NegotiatedRate',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField()),
                ('superseded_at', models.DateTimeField(null=True)),
                ('start', models.DateField()),
                ('end', models.DateField(null=True)),
                ('rate_per_dk', models.DecimalField(decimal_places=6, max_digits=14)),
                ('agreement', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='negotiated_rates', to='transport.agreement')),
            ],
        ),
        migrations.CreateModel(
            name='Notice',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('key', models.TextField(null=True, unique=True)),
                ('kind', models.TextField()),
                ('subject', models.TextField()),
                ('body', models.TextField()),
                ('link', models.TextField(blank=True, default='')),
                ('data', models.JSONField(default=dict)),
                ('urgent', models.BooleanField(default=False)),
                ('created_at', models.DateTimeField(db_index=True)),
                ('escalates_at', models.DateTimeField(null=True)),
                ('call_list_at', models.DateTimeField(null=True)),
                ('replaced_at', models.DateTimeField(null=True)),
                ('agreement', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.agreement')),
            ],
        ),
        migrations.CreateModel(
            name='InboxItem',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('read_at', models.DateTimeField(null=True)),
                ('user', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('notice', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='inbox_items', to='transport.notice')),
            ],
        ),
        migrations.AddField(
            model_name='delivery',
            name='notice',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='deliveries', to='transport.notice'),
        ),
        migrations.CreateModel(
            name='Acknowledgement',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('at', models.DateTimeField()),
                ('by', models.TextField()),
                ('via', models.TextField()),
                ('notice', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='acknowledgement', to='transport.notice')),
            ],
        ),
        migrations.CreateModel(
            name='OrderVersion',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('number', models.PositiveIntegerField()),
                ('step', models.TextField(choices=[('issued', 'Issued'), ('adjusted', 'Adjusted'), ('deepened', 'Deepened'), ('extended', 'Extended'), ('restored', 'Service restored'), ('cancelled', 'Cancelled'), ('loaded', 'Loaded from a file')])),
                ('at', models.DateTimeField()),
                ('by', models.TextField()),
                ('effective_at', models.DateTimeField()),
                ('until_at', models.DateTimeField(null=True)),
                ('shortfall_dk', models.DecimalField(decimal_places=1, max_digits=13, null=True)),
                ('unmet_dk', models.DecimalField(decimal_places=1, max_digits=13, null=True)),
                ('reason', models.TextField(blank=True, default='')),
                ('order', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='versions', to='transport.order')),
            ],
        ),
        migrations.CreateModel(
            name='Organization',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.TextField()),
                ('is_customer', models.BooleanField(default=False)),
                ('is_agent', models.BooleanField(default=False)),
                ('is_shipper', models.BooleanField(default=False)),
                ('address', models.TextField(blank=True, default='')),
            ],
            options={
                'constraints': [models.UniqueConstraint(django.db.models.functions.text.Lower('name'), name='organization_name_unique')],
            },
        ),
        migrations.CreateModel(
            name='OrderNotice',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('agreement', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.agreement')),
                ('notice', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, related_name='curtailment', to='transport.notice')),
                ('version', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='notices', to='transport.orderversion')),
                ('organization', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.organization')),
            ],
        ),
        migrations.AddField(
            model_name='notice',
            name='answerer',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.organization'),
        ),
        migrations.AddField(
            model_name='contact',
            name='organization',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='contacts', to='transport.organization'),
        ),
        migrations.CreateModel(
            name='AuditEntry',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('at', models.DateTimeField(db_index=True)),
                ('action', models.TextField()),
                ('summary', models.TextField()),
                ('details', models.JSONField(default=dict, encoder=django.core.serializers.json.DjangoJSONEncoder)),
                ('actor', models.TextField()),
                ('via', models.TextField()),
                ('agreement', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.agreement')),
                ('user', models.ForeignKey(db_index=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('actor_organization', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.organization')),
                ('organization', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.organization')),
            ],
        ),
        migrations.CreateModel(
            name='Appointment',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField()),
                ('superseded_at', models.DateTimeField(null=True)),
                ('start', models.DateField()),
                ('end', models.DateField(null=True)),
                ('role', models.TextField(choices=[('agent', 'Agent'), ('shipper', 'Shipper')])),
                ('shares_history', models.BooleanField(default=False)),
                ('agreement', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='appointments', to='transport.agreement')),
                ('organization', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='appointments', to='transport.organization')),
            ],
        ),
        migrations.AddField(
            model_name='allocation',
            name='shipper',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.organization'),
        ),
        migrations.AddField(
            model_name='agreement',
            name='customer',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='agreements', to='transport.organization'),
        ),
        migrations.AddField(
            model_name='user',
            name='organization',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='users', to='transport.organization'),
        ),
        migrations.CreateModel(
            name='PhoneCall',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('at', models.DateTimeField()),
                ('by', models.TextField()),
                ('person', models.TextField()),
                ('outcome', models.TextField(choices=[('acknowledged', 'Reached, and they acknowledged'), ('message', 'Left a message'), ('no-answer', 'No answer'), ('refused', 'Reached, and they refused')])),
                ('note', models.TextField(blank=True, default='')),
                ('notice', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='calls', to='transport.notice')),
            ],
        ),
        migrations.CreateModel(
            name='PipelinePenalty',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField()),
                ('superseded_at', models.DateTimeField(null=True)),
                ('first_day', models.DateField()),
                ('amount', models.DecimalField(decimal_places=2, max_digits=15)),
                ('agreement', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.agreement')),
                ('order', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='pipeline_penalties', to='transport.order')),
            ],
        ),
        migrations.CreateModel(
            name='Receipt',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField()),
                ('superseded_at', models.DateTimeField(null=True)),
                ('gas_day', models.DateField()),
                ('dk', models.DecimalField(decimal_places=1, max_digits=13)),
                ('agreement', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='receipts', to='transport.agreement')),
            ],
        ),
        migrations.CreateModel(
            name='ReceiptPoint',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.TextField()),
                ('pipeline', models.TextField(blank=True, default='')),
            ],
            options={
                'constraints': [models.UniqueConstraint(django.db.models.functions.text.Lower('name'), name='receipt_point_name_unique')],
            },
        ),
        migrations.AddField(
            model_name='order',
            name='points',
            field=models.ManyToManyField(related_name='+', to='transport.receiptpoint'),
        ),
        migrations.CreateModel(
            name='Confirmation',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField()),
                ('superseded_at', models.DateTimeField(null=True)),
                ('gas_day', models.DateField(db_index=True)),
                ('dk', models.DecimalField(decimal_places=1, max_digits=13)),
                ('reason', models.TextField(blank=True, default='')),
                ('actor', models.TextField()),
                ('shipper', models.ForeignKey(db_index=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.organization')),
                ('receipt_point', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.receiptpoint')),
            ],
        ),
        migrations.AddField(
            model_name='allocation',
            name='receipt_point',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.receiptpoint'),
        ),
        migrations.CreateModel(
            name='Restriction',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField()),
                ('superseded_at', models.DateTimeField(null=True)),
                ('from_at', models.DateTimeField()),
                ('until_at', models.DateTimeField(null=True)),
                ('first_day', models.DateField()),
                ('last_day', models.DateField(null=True)),
                ('allowed_dk', models.DecimalField(decimal_places=1, max_digits=13)),
                ('scheduled_dk', models.DecimalField(decimal_places=1, max_digits=13, null=True)),
                ('imbalance_dk', models.DecimalField(decimal_places=1, max_digits=13, null=True)),
                ('priority', models.PositiveSmallIntegerField(null=True)),
                ('rate_per_dk', models.DecimalField(decimal_places=6, max_digits=14, null=True)),
                ('agreement', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='restrictions', to='transport.agreement')),
                ('order', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='restrictions', to='transport.order')),
            ],
        ),
        migrations.CreateModel(
            name='Ruling',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField()),
                ('superseded_at', models.DateTimeField(null=True)),
                ('gas_day', models.DateField()),
                ('excess_dk', models.DecimalField(decimal_places=1, max_digits=13)),
                ('reason', models.TextField()),
                ('by', models.TextField()),
                ('agreement', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.agreement')),
                ('order', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='rulings', to='transport.order')),
            ],
        ),
        migrations.CreateModel(
            name='ShutOff',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('at', models.DateTimeField()),
                ('reopened', models.BooleanField(default=False)),
                ('note', models.TextField(blank=True, default='')),
                ('by', models.TextField()),
                ('recorded_at', models.DateTimeField()),
                ('agreement', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.agreement')),
                ('order', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='shut_offs', to='transport.order')),
            ],
        ),
        migrations.CreateModel(
            name='Submission',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('arrived_at', models.DateTimeField()),
                ('actor', models.TextField()),
                ('via', models.TextField()),
                ('on_behalf', models.BooleanField(default=False)),
                ('reason', models.TextField(blank=True, default='')),
                ('organization', models.ForeignKey(db_index=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.organization')),
                ('user', models.ForeignKey(db_index=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
        ),
        migrations.CreateModel(
            name='Nomination',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('begin', models.DateField()),
                ('end', models.DateField()),
                ('dk', models.DecimalField(decimal_places=1, max_digits=13)),
                ('imbalance_dk', models.DecimalField(decimal_places=1, default=0, max_digits=13)),
                ('arrived_at', models.DateTimeField()),
                ('automatic', models.BooleanField(default=False)),
                ('cycle', models.TextField(blank=True, default='')),
                ('agreement', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.agreement')),
                ('marketer', models.ForeignKey(db_index=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.organization')),
                ('submission', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='nominations', to='transport.submission')),
            ],
        ),
        migrations.CreateModel(
            name='ExceptionRequest',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('begin', models.DateField()),
                ('end', models.DateField()),
                ('dk', models.DecimalField(decimal_places=1, max_digits=13)),
                ('imbalance_dk', models.DecimalField(decimal_places=1, default=0, max_digits=13)),
                ('asked_at', models.DateTimeField()),
                ('cause', models.TextField()),
                ('reason', models.TextField()),
                ('status', models.TextField(choices=[('waiting', 'Waiting'), ('accepted', 'Accepted'), ('refused', 'Refused'), ('withdrawn', 'Withdrawn')], db_index=True, default='waiting')),
                ('decided_at', models.DateTimeField(null=True)),
                ('decided_by', models.TextField(blank=True, default='')),
                ('answer', models.TextField(blank=True, default='')),
                ('agreement', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.agreement')),
                ('asked_by', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('organization', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.organization')),
                ('submission', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.submission')),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='StoredVersion',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField()),
                ('superseded_at', models.DateTimeField(null=True)),
                ('effective_from', models.DateField()),
                ('source', models.TextField()),
                ('digest', models.TextField()),
                ('shipped', models.BooleanField()),
                ('recorded_by', models.TextField()),
                ('tariff', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='stored_versions', to='transport.tariff')),
            ],
        ),
        migrations.CreateModel(
            name='ServiceRequest',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('start', models.DateField()),
                ('premises', models.TextField()),
                ('community', models.TextField(blank=True, default='')),
                ('max_daily_dk', models.DecimalField(decimal_places=1, max_digits=13)),
                ('yearly_dk', models.DecimalField(decimal_places=1, max_digits=13)),
                ('firm_daily_dk', models.DecimalField(decimal_places=1, max_digits=13, null=True)),
                ('agent', models.TextField(blank=True, default='')),
                ('note', models.TextField(blank=True, default='')),
                ('requested_at', models.DateTimeField()),
                ('requested_by', models.TextField()),
                ('decided_at', models.DateTimeField(null=True)),
                ('decided_by', models.TextField(blank=True, default='')),
                ('reason', models.TextField(blank=True, default='')),
                ('agreement', models.OneToOneField(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.agreement')),
                ('customer', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='service_requests', to='transport.organization')),
                ('tariff', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.tariff')),
            ],
        ),
        migrations.AddField(
            model_name='agreement',
            name='tariff',
            field=models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='agreements', to='transport.tariff'),
        ),
        migrations.CreateModel(
            name='Terms',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField()),
                ('superseded_at', models.DateTimeField(null=True)),
                ('start', models.DateField()),
                ('end', models.DateField(null=True)),
                ('max_daily_dk', models.DecimalField(decimal_places=1, max_digits=13, null=True)),
                ('firm_daily_dk', models.DecimalField(decimal_places=1, max_digits=13, null=True)),
                ('transmission_level', models.BooleanField(default=False)),
                ('also_interruptible_sales', models.BooleanField(default=False)),
                ('other_arrangements', models.BooleanField(default=False)),
                ('employee', models.BooleanField(default=False)),
                ('community', models.TextField(blank=True, default='')),
                ('agreement', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='terms', to='transport.agreement')),
                ('firm_tariff', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.tariff')),
                ('meter', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='terms', to='transport.meter')),
                ('receipt_point', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='terms', to='transport.receiptpoint')),
            ],
        ),
        migrations.CreateModel(
            name='VersionLine',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('priority', models.PositiveSmallIntegerField(null=True)),
                ('before_dk', models.DecimalField(decimal_places=1, max_digits=13, null=True)),
                ('planned_dk', models.DecimalField(decimal_places=1, max_digits=13, null=True)),
                ('allowed_dk', models.DecimalField(decimal_places=1, max_digits=13, null=True)),
                ('why', models.TextField(blank=True, default='')),
                ('agreement', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.agreement')),
                ('version', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='lines', to='transport.orderversion')),
            ],
        ),
        migrations.CreateModel(
            name='Webhook',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('url', models.TextField()),
                ('secret', models.TextField()),
                ('requested_at', models.DateTimeField()),
                ('requested_by', models.TextField()),
                ('approved_at', models.DateTimeField(null=True)),
                ('approved_by', models.TextField(blank=True, default='')),
                ('removed_at', models.DateTimeField(null=True)),
                ('organization', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='webhooks', to='transport.organization')),
            ],
        ),
        migrations.AddField(
            model_name='delivery',
            name='webhook',
            field=models.ForeignKey(db_index=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.webhook'),
        ),
        migrations.CreateModel(
            name='Cut',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField()),
                ('superseded_at', models.DateTimeField(null=True)),
                ('gas_day', models.DateField()),
                ('nominated_dk', models.DecimalField(decimal_places=1, max_digits=13)),
                ('confirmed_dk', models.DecimalField(decimal_places=1, max_digits=13)),
                ('reason', models.TextField()),
                ('agreement', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.PROTECT, related_name='cuts', to='transport.agreement')),
            ],
            options={
                'indexes': [models.Index(fields=['agreement', 'gas_day'], name='cut_days')],
                'constraints': [models.UniqueConstraint(condition=models.Q(('superseded_at__isnull', True)), fields=('agreement', 'gas_day'), name='one_cut_a_day')],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='attempt',
            trigger=pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='d66239e62ffa03ed0133ff87247aa55c438f4c52', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_6c22c', table='transport_attempt', when='BEFORE')),
        ),
        migrations.AddConstraint(
            model_name='keptanswer',
            constraint=models.UniqueConstraint(fields=('user', 'key'), name='one_answer_a_key'),
        ),
        migrations.AddConstraint(
            model_name='negotiatedrate',
            constraint=models.CheckConstraint(condition=models.Q(('end', None), ('end__gte', models.F('start')), _connector='OR'), name='negotiated_rate_dates_in_order'),
        ),
        migrations.AddConstraint(
            model_name='negotiatedrate',
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(condition=models.Q(('superseded_at__isnull', True)), expressions=[(models.Func(models.F('agreement'), models.F('agreement'), models.Value('[]'), function='int8range', output_field=django.contrib.postgres.fields.ranges.BigIntegerRangeField()), '&&'), (models.Func(models.F('start'), models.F('end'), models.Value('[]'), function='daterange', output_field=django.contrib.postgres.fields.ranges.DateRangeField()), '&&')], name='one_negotiated_rate_a_day'),
        ),
        migrations.AddIndex(
            model_name='inboxitem',
            index=models.Index(condition=models.Q(('read_at', None)), fields=['user'], name='inbox_unread'),
        ),
        migrations.AddConstraint(
            model_name='inboxitem',
            constraint=models.UniqueConstraint(fields=('user', 'notice'), name='inbox_item_once'),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='acknowledgement',
            trigger=pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='b01b0e3cabde0870942f54cc6d3df5445800c8db', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_88672', table='transport_acknowledgement', when='BEFORE')),
        ),
        migrations.AddConstraint(
            model_name='orderversion',
            constraint=models.UniqueConstraint(fields=('order', 'number'), name='order_version_once'),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='orderversion',
            trigger=pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='0fb19f0a5553246bec6a3e925cc4355813b1a28d', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_dff3b', table='transport_orderversion', when='BEFORE')),
        ),
        migrations.AddIndex(
            model_name='notice',
            index=models.Index(condition=models.Q(('escalates_at__isnull', False)), fields=['escalates_at'], name='notice_escalating'),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='auditentry',
            trigger=pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='a192481be711705ee30a47c5bcd176b20829f446', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_4764c', table='transport_auditentry', when='BEFORE')),
        ),
        migrations.AddConstraint(
            model_name='appointment',
            constraint=models.CheckConstraint(condition=models.Q(('end', None), ('end__gte', models.F('start')), _connector='OR'), name='appointment_dates_in_order'),
        ),
        migrations.AddConstraint(
            model_name='appointment',
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(condition=models.Q(('superseded_at__isnull', True), ('role', 'agent')), expressions=[(models.Func(models.F('agreement'), models.F('agreement'), models.Value('[]'), function='int8range', output_field=django.contrib.postgres.fields.ranges.BigIntegerRangeField()), '&&'), (models.Func(models.F('start'), models.F('end'), models.Value('[]'), function='daterange', output_field=django.contrib.postgres.fields.ranges.DateRangeField()), '&&')], name='one_agent_a_day'),
        ),
        migrations.AddConstraint(
            model_name='appointment',
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(condition=models.Q(('superseded_at__isnull', True), ('role', 'shipper')), expressions=[(models.Func(models.F('agreement'), models.F('agreement'), models.Value('[]'), function='int8range', output_field=django.contrib.postgres.fields.ranges.BigIntegerRangeField()), '&&'), (models.Func(models.F('start'), models.F('end'), models.Value('[]'), function='daterange', output_field=django.contrib.postgres.fields.ranges.DateRangeField()), '&&')], name='one_shipper_a_day'),
        ),
        migrations.AddConstraint(
            model_name='user',
            constraint=models.CheckConstraint(condition=models.Q(('email', django.db.models.functions.text.Lower('email'))), name='user_email_lower_case'),
        ),
        migrations.AddConstraint(
            model_name='user',
            constraint=models.CheckConstraint(condition=models.Q(models.Q(('organization', None), ('role__in', ('gas-supply', 'billing', 'admin'))), models.Q(('organization__isnull', False), ('role__in', ('customer', 'agent', 'shipper'))), _connector='OR'), name='user_organization_fits_role'),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='phonecall',
            trigger=pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='28e6f0dc5a7706aa189ef9b23f3dfed4abf35de3', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_84f06', table='transport_phonecall', when='BEFORE')),
        ),
        migrations.AddConstraint(
            model_name='pipelinepenalty',
            constraint=models.UniqueConstraint(condition=models.Q(('superseded_at__isnull', True)), fields=('order', 'agreement', 'first_day'), name='one_pipeline_penalty'),
        ),
        migrations.AddConstraint(
            model_name='receipt',
            constraint=models.UniqueConstraint(condition=models.Q(('superseded_at__isnull', True)), fields=('agreement', 'gas_day'), name='one_receipt_a_day'),
        ),
        migrations.AddConstraint(
            model_name='order',
            constraint=models.UniqueConstraint(django.db.models.functions.text.Lower('name'), name='order_name_unique'),
        ),
        migrations.AddConstraint(
            model_name='confirmation',
            constraint=models.UniqueConstraint(condition=models.Q(('superseded_at__isnull', True)), fields=('receipt_point', 'gas_day', 'shipper'), name='one_confirmation_a_day', nulls_distinct=False),
        ),
        migrations.AddConstraint(
            model_name='restriction',
            constraint=models.CheckConstraint(condition=models.Q(('until_at', None), ('until_at__gt', models.F('from_at')), _connector='OR'), name='restriction_times_in_order'),
        ),
        migrations.AddConstraint(
            model_name='restriction',
            constraint=models.CheckConstraint(condition=models.Q(('allowed_dk__gte', 0)), name='allowance_not_negative'),
        ),
        migrations.AddConstraint(
            model_name='ruling',
            constraint=models.UniqueConstraint(condition=models.Q(('superseded_at__isnull', True)), fields=('order', 'agreement', 'gas_day'), name='one_ruling_a_day'),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='shutoff',
            trigger=pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='962bc39c89540b89b517b676244b7eb382e6bb0c', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_07abc', table='transport_shutoff', when='BEFORE')),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='submission',
            trigger=pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='6b5a061d287a284a71f6a1d798673fdbf82efda4', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_752cc', table='transport_submission', when='BEFORE')),
        ),
        migrations.AddIndex(
            model_name='nomination',
            index=models.Index(fields=['agreement', 'end'], name='nomination_days'),
        ),
        migrations.AddConstraint(
            model_name='nomination',
            constraint=models.CheckConstraint(condition=models.Q(('end__gte', models.F('begin'))), name='nomination_dates_in_order'),
        ),
        migrations.AddConstraint(
            model_name='nomination',
            constraint=models.CheckConstraint(condition=models.Q(('dk__gte', models.F('imbalance_dk')), ('imbalance_dk__gte', 0)), name='nomination_quantities'),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='nomination',
            trigger=pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='ec38863b4f309b14a9fe182b6b968c810362c845', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_e1025', table='transport_nomination', when='BEFORE')),
        ),
        migrations.AddConstraint(
            model_name='storedversion',
            constraint=models.UniqueConstraint(condition=models.Q(('superseded_at__isnull', True)), fields=('tariff', 'effective_from'), name='one_tariff_version_a_date'),
        ),
        migrations.AddConstraint(
            model_name='agreement',
            constraint=models.UniqueConstraint(django.db.models.functions.text.Lower('number'), name='agreement_number_unique'),
        ),
        migrations.AddConstraint(
            model_name='agreement',
            constraint=models.CheckConstraint(condition=models.Q(('end', None), ('end__gte', models.F('start')), _connector='OR'), name='agreement_dates_in_order'),
        ),
        migrations.AddConstraint(
            model_name='terms',
            constraint=models.CheckConstraint(condition=models.Q(('end', None), ('end__gte', models.F('start')), _connector='OR'), name='terms_dates_in_order'),
        ),
        migrations.AddConstraint(
            model_name='terms',
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(condition=models.Q(('superseded_at__isnull', True)), expressions=[(models.Func(models.F('agreement'), models.F('agreement'), models.Value('[]'), function='int8range', output_field=django.contrib.postgres.fields.ranges.BigIntegerRangeField()), '&&'), (models.Func(models.F('start'), models.F('end'), models.Value('[]'), function='daterange', output_field=django.contrib.postgres.fields.ranges.DateRangeField()), '&&')], name='terms_one_a_day'),
        ),
        migrations.AddConstraint(
            model_name='terms',
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(condition=models.Q(('superseded_at__isnull', True)), expressions=[(models.Func(models.F('meter'), models.F('meter'), models.Value('[]'), function='int8range', output_field=django.contrib.postgres.fields.ranges.BigIntegerRangeField()), '&&'), (models.Func(models.F('start'), models.F('end'), models.Value('[]'), function='daterange', output_field=django.contrib.postgres.fields.ranges.DateRangeField()), '&&')], name='meter_one_agreement_a_day'),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name='versionline',
            trigger=pgtrigger.compiler.Trigger(name='append_only', sql=pgtrigger.compiler.UpsertTriggerSql(func="RAISE EXCEPTION 'pgtrigger: Cannot update or delete rows from % table', TG_TABLE_NAME;", hash='7472aea388c6c45991755170b7166b4e78adf884', operation='UPDATE OR DELETE', pgid='pgtrigger_append_only_d6c77', table='transport_versionline', when='BEFORE')),
        ),
        migrations.AddIndex(
            model_name='delivery',
            index=models.Index(condition=models.Q(('state', 'waiting')), fields=['due_at'], name='delivery_waiting'),
        ),
    ]
