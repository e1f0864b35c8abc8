import django.contrib.postgres.fields
import django.db.models.deletion
import django.db.models.functions.text
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('transport', '0001_initial'),
    ]

    operations = [
        migrations.CreateModel(
            name='OpenMonth',
            fields=[
                ('month', models.DateField(primary_key=True, serialize=False)),
            ],
        ),
        migrations.CreateModel(
            name='RateCase',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.TextField()),
                ('source', models.TextField()),
                ('codes', models.JSONField(default=list)),
                ('differences', models.JSONField(default=list)),
                ('book_digest', models.TextField()),
                ('first_month', models.DateField()),
                ('last_month', models.DateField()),
                ('repriced_through', models.BigIntegerField(default=0)),
                ('repriced_at', models.DateTimeField(null=True)),
                ('proposed_at', models.DateTimeField()),
                ('proposed_by', models.TextField()),
                ('adopted_at', models.DateTimeField(null=True)),
                ('withdrawn_at', models.DateTimeField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name='Run',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('kind', models.TextField(choices=[('nightly', 'Nightly'), ('changes', 'Changed facts'), ('requested', 'On request')])),
                ('night', models.DateField(null=True, unique=True)),
                ('months', django.contrib.postgres.fields.ArrayField(base_field=models.DateField(), size=None)),
                ('started_by', models.TextField()),
                ('started_at', models.DateTimeField(db_index=True)),
                ('finished_at', models.DateTimeField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name='Draft',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('month', models.DateField()),
                ('first_day', models.DateField()),
                ('last_day', models.DateField()),
                ('status', models.TextField(choices=[('ready', 'Draft'), ('estimate', 'Estimate'), ('blocked', 'Blocked'), ('failed', 'Failed')])),
                ('total', models.DecimalField(decimal_places=2, max_digits=15, null=True)),
                ('used', models.DecimalField(decimal_places=1, max_digits=13, null=True)),
                ('imbalance', models.DecimalField(decimal_places=1, max_digits=13, null=True)),
                ('percent', models.DecimalField(decimal_places=2, max_digits=18, null=True)),
                ('tier', models.PositiveSmallIntegerField(null=True)),
                ('cash_out', models.DecimalField(decimal_places=2, max_digits=15, null=True)),
                ('tier_cost', models.DecimalField(decimal_places=2, max_digits=15, null=True)),
                ('explanation', models.JSONField(null=True)),
                ('blockers', models.JSONField(db_default=models.Value([], models.JSONField()))),
                ('causes', models.JSONField(db_default=models.Value({}, models.JSONField()))),
                ('fingerprint', models.TextField(db_default='')),
                ('days_fingerprint', models.TextField(db_default='')),
                ('changed_at', models.DateTimeField()),
                ('settled_at', models.DateTimeField()),
                ('agreement', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='drafts', to='transport.agreement')),
            ],
        ),
        migrations.CreateModel(
            name='DraftLine',
            fields=[
                ('position', models.PositiveIntegerField()),
                ('charge', models.TextField()),
                ('label', models.TextField()),
                ('dk', models.DecimalField(decimal_places=6, max_digits=19, null=True)),
                ('price', models.DecimalField(decimal_places=12, max_digits=24, null=True)),
                ('amount', models.DecimalField(decimal_places=2, max_digits=15)),
                ('working', models.TextField()),
                ('formula', models.TextField()),
                ('cite', models.TextField()),
                ('tier', models.TextField(blank=True)),
                ('won', models.TextField(blank=True)),
                ('estimated', models.BooleanField()),
                ('pk', models.CompositePrimaryKey('draft', 'position', blank=True, editable=False, primary_key=True, serialize=False)),
                ('draft', models.ForeignKey(db_constraint=False, db_index=False, on_delete=django.db.models.deletion.DO_NOTHING, related_name='lines', to='billing.draft')),
            ],
            options={
                'abstract': False,
            },
        ),
        migrations.CreateModel(
            name='LocalTax',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField()),
                ('superseded_at', models.DateTimeField(null=True)),
                ('start', models.DateField()),
                ('end', models.DateField(null=True)),
                ('community', models.TextField()),
                ('name', models.TextField()),
                ('percent', models.DecimalField(decimal_places=4, max_digits=7)),
            ],
            options={
                'constraints': [models.CheckConstraint(condition=models.Q(('end', None), ('end__gte', models.F('start')), _connector='OR'), name='local_tax_dates_in_order'), models.UniqueConstraint(django.db.models.functions.text.Lower('community'), django.db.models.functions.text.Lower('name'), models.F('start'), condition=models.Q(('superseded_at__isnull', True)), name='local_tax_once')],
            },
        ),
        migrations.CreateModel(
            name='Owed',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('month', models.DateField()),
                ('causes', django.contrib.postgres.fields.ArrayField(base_field=models.TextField(), size=None)),
                ('possible_causes', django.contrib.postgres.fields.ArrayField(base_field=models.TextField(), size=None)),
                ('agreement', models.ForeignKey(db_index=False, on_delete=django.db.models.deletion.CASCADE, related_name='+', to='transport.agreement')),
            ],
        ),
        migrations.CreateModel(
            name='PipelineCharge',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField()),
                ('superseded_at', models.DateTimeField(null=True)),
                ('reference', models.TextField()),
                ('gas_day', models.DateField(db_index=True)),
                ('kind', models.TextField(choices=[('daily-imbalance', 'Daily imbalance'), ('nomination-variance', 'Nomination variance'), ('overrun', 'Overrun')])),
                ('direction', models.TextField(choices=[('over', 'Used more'), ('under', 'Used less'), ('both', 'Strayed either way')])),
                ('amount', models.DecimalField(decimal_places=2, max_digits=15)),
                ('firm_amount', models.DecimalField(decimal_places=2, max_digits=15)),
                ('receipt_point', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.receiptpoint')),
                ('shipper', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.organization')),
            ],
        ),
        migrations.CreateModel(
            name='Price',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField()),
                ('superseded_at', models.DateTimeField(null=True)),
                ('series', models.TextField()),
                ('date', models.DateField()),
                ('price', models.DecimalField(decimal_places=6, max_digits=14)),
                ('flag', models.TextField(blank=True, default='')),
            ],
            options={
                'constraints': [models.UniqueConstraint(condition=models.Q(('superseded_at__isnull', True)), fields=('series', 'date'), name='price_one_a_date')],
            },
        ),
        migrations.CreateModel(
            name='Impact',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('priced', models.PositiveSmallIntegerField()),
                ('left_out', models.PositiveSmallIntegerField()),
                ('current', models.DecimalField(decimal_places=2, max_digits=15)),
                ('proposed', models.DecimalField(decimal_places=2, max_digits=15)),
                ('months', models.JSONField()),
                ('charges', models.JSONField()),
                ('agreement', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='transport.agreement')),
                ('case', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='impacts', to='billing.ratecase')),
            ],
        ),
        migrations.CreateModel(
            name='Batch',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('month', models.DateField()),
                ('agreement_ids', django.contrib.postgres.fields.ArrayField(base_field=models.BigIntegerField(), size=None)),
                ('queued_at', models.DateTimeField(null=True)),
                ('done_at', models.DateTimeField(null=True)),
                ('settled', models.PositiveIntegerField(default=0)),
                ('blocked', models.PositiveIntegerField(default=0)),
                ('blockers', models.JSONField(default=list)),
                ('run', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='batches', to='billing.run')),
            ],
        ),
        migrations.CreateModel(
            name='ShareWaiver',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField()),
                ('superseded_at', models.DateTimeField(null=True)),
                ('reason', models.TextField()),
                ('agreement', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.agreement')),
                ('charge', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='waivers', to='billing.pipelinecharge')),
            ],
        ),
        migrations.CreateModel(
            name='ChargeWaiver',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('recorded_at', models.DateTimeField()),
                ('superseded_at', models.DateTimeField(null=True)),
                ('month', models.DateField()),
                ('charge', models.TextField()),
                ('amount', models.DecimalField(decimal_places=2, max_digits=15, null=True)),
                ('reason', models.TextField()),
                ('agreement', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='transport.agreement')),
            ],
            options={
                'constraints': [models.UniqueConstraint(condition=models.Q(('superseded_at__isnull', True)), fields=('month', 'agreement', 'charge'), name='charge_waived_once')],
            },
        ),
        migrations.AddIndex(
            model_name='draft',
            index=models.Index(condition=models.Q(('status', 'failed')), fields=['month'], name='failed_drafts'),
        ),
        migrations.AddConstraint(
            model_name='draft',
            constraint=models.UniqueConstraint(fields=('month', 'agreement'), name='one_draft_a_month'),
        ),
        migrations.AddIndex(
            model_name='owed',
            index=models.Index(fields=['month', 'agreement'], name='owed_by_month'),
        ),
        migrations.AddConstraint(
            model_name='pipelinecharge',
            constraint=models.UniqueConstraint(django.db.models.functions.text.Lower('reference'), models.F('receipt_point'), models.F('gas_day'), models.F('kind'), models.F('shipper'), condition=models.Q(('superseded_at__isnull', True)), name='pipeline_charge_once', nulls_distinct=False),
        ),
        migrations.AddConstraint(
            model_name='pipelinecharge',
            constraint=models.CheckConstraint(condition=models.Q(('amount__gte', models.F('firm_amount')), ('firm_amount__gte', 0)), name='pipeline_charge_amounts'),
        ),
        migrations.AddConstraint(
            model_name='impact',
            constraint=models.UniqueConstraint(fields=('case', 'agreement'), name='one_impact_an_agreement'),
        ),
        migrations.AddIndex(
            model_name='batch',
            index=models.Index(condition=models.Q(('done_at', None)), fields=['month'], name='waiting_batches'),
        ),
        migrations.AddConstraint(
            model_name='sharewaiver',
            constraint=models.UniqueConstraint(condition=models.Q(('superseded_at__isnull', True)), fields=('charge', 'agreement'), name='share_waived_once'),
        ),
    ]
